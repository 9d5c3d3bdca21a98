// What a process has used, as Linux counts it.

import { readdirSync, readFileSync } from "node:fs";

export class Usage {
  /** Nanoseconds by thread. A thread that has ended keeps its last reading. @type {Map<string, number>} */
  #threads = new Map();
  #directory;

  /** @param {import("./resources.js").Child} child */
  constructor(child) {
    this.#directory = `/proc/${child.process.pid}`;
  }

  /** Milliseconds on a processor so far, over all threads. */
  processorTime() {
    for (const thread of readdirSync(`${this.#directory}/task`)) {
      try {
        this.#threads.set(thread, parseInt(readFileSync(`${this.#directory}/task/${thread}/schedstat`, "utf8")));
      } catch (error) {
        if (!["ENOENT", "ESRCH"].includes(/** @type {NodeJS.ErrnoException} */ (error).code ?? "")) throw error;
      }
    }
    const total = [...this.#threads.values()].reduce((a, b) => a + b, 0);
    if (!(total > 0)) throw new Error("this kernel reports no processor time in /proc/PID/task/TID/schedstat");
    return total / 1e6;
  }

  /** The most bytes that were ever resident. */
  peakMemory() {
    return this.#bytes("VmHWM");
  }

  residentMemory() {
    return this.#bytes("VmRSS");
  }

  /** @param {string} field */
  #bytes(field) {
    const found = new RegExp(`^${field}:\\s+(\\d+) kB$`, "m").exec(readFileSync(`${this.#directory}/status`, "utf8"));
    if (!found) throw new Error(`${this.#directory}/status has no ${field}`);
    return Number(found[1]) * 1024;
  }
}
