// Processes, servers and files that must not outlive their section, however it ends.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

/** Only so that a hung process fails the run and does not hang it. */
const PATIENCE_MS = 60_000;

/** @type {(() => void)[]} */
const releases = [];

export function releaseAll() {
  for (const release of releases.splice(0).reverse()) release();
}

process.on("exit", releaseAll);
for (const signal of /** @type {const} */ (["SIGINT", "SIGTERM", "SIGHUP"])) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

export function scratchDirectory() {
  const path = mkdtempSync(join(tmpdir(), "countersign-bench-"));
  releases.push(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

/**
 * Listens on a free loopback port, and returns `host:port`.
 * @param {import("node:net").Server} server
 */
export async function listen(server) {
  server.on("connection", (socket) => {
    socket.setNoDelay(true);
    releases.push(() => socket.destroy());
  });
  releases.push(() => server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  return `127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
}

/** A process that sees `env` and nothing of this one's environment. */
export class Child {
  #lastOutput = "";
  /** @type {(error: Error) => void} */
  #fail = () => {};
  /** @type {Error | undefined} */
  #ended;

  /**
   * @param {string} name
   * @param {string[]} command
   * @param {Record<string, string>} env
   */
  constructor(name, [program, ...args], env = {}) {
    this.name = name;
    this.process = spawn(program, args, { env });
    releases.push(() => this.process.kill("SIGKILL"));
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream.on("data", (chunk) => (this.#lastOutput = (this.#lastOutput + chunk).slice(-2000)));
    }
    const end = (/** @type {unknown} */ why) => this.#fail((this.#ended ??= this.error(`ended (${why})`)));
    this.process.on("error", end).on("close", (code, signal) => end(signal ?? `status ${code}`));
    this.process.stdin.on("error", end);
  }

  /** @param {string} problem */
  error(problem) {
    return new Error(`${this.name} ${problem}\n${this.#lastOutput}`.trim());
  }

  /**
   * Waits for something that the process should do, one thing at a time, and fails if it ends or hangs first.
   * @template T
   * @param {Promise<T>} outcome
   * @returns {Promise<T>}
   */
  async expect(outcome) {
    if (this.#ended) throw this.#ended;
    const timer = setTimeout(() => this.#fail(this.error("did not answer")), PATIENCE_MS);
    try {
      return await new Promise((resolve, reject) => outcome.then(resolve, (this.#fail = reject)));
    } finally {
      clearTimeout(timer);
    }
  }

  /** @returns {Promise<string>} */
  async nextLine() {
    const lines = createInterface(this.process.stdout);
    const [line] = await this.expect(once(lines, "line"));
    lines.close();
    // Closing paused the stream, and a full pipe would block the process.
    this.process.stdout.resume();
    return line;
  }

  /** Waits, so that the process's last work does not fall into the next measurement. */
  async stop() {
    if (this.process.kill("SIGKILL")) await once(this.process, "close");
  }
}
