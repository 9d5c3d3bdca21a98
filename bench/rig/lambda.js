// Runs a program as Lambda does: over the Runtime API, one event at a time.

import { EventEmitter, once } from "node:events";
import { createServer } from "node:http";
import { basename } from "node:path";
import { bodyOf } from "./http.js";
import { Child, listen } from "./resources.js";
import { Usage } from "./usage.js";

/** Forking Node takes about as long as a small function's whole start, so a shell is forked ahead and waits. */
const AT_THE_GATE = ["/bin/sh", "-c", 'echo; read -r _; exec "$@"', "sh"];

/** @typedef {{event: object, isRight: (answer: any) => boolean}} Invocation */

export class Lambda {
  #api;
  #child;
  #hasStarted = false;

  /**
   * @param {RuntimeApi} api
   * @param {Child} child
   */
  constructor(api, child) {
    this.#api = api;
    this.#child = child;
    this.usage = new Usage(child);
  }

  /**
   * The program starts with its first invocation.
   * @param {string[]} command
   * @param {Record<string, string>} env
   */
  static async prepare(command, env) {
    const [api, name] = [new RuntimeApi(), basename(command[command.length - 1])];
    const child = new Child(name, [...AT_THE_GATE, ...command], {
      AWS_LAMBDA_RUNTIME_API: await listen(api.server),
      AWS_LAMBDA_FUNCTION_NAME: name,
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: "256",
      AWS_LAMBDA_FUNCTION_VERSION: "$LATEST",
      ...env,
    });
    await child.nextLine();
    return new Lambda(api, child);
  }

  /**
   * Fails on a wrong answer. `wall` runs from handing over the event, or from the start of the process, to the answer.
   * @param {Invocation} invocation
   */
  async invoke({ event, isRight }) {
    const [text, answered] = [JSON.stringify(event), once(this.#api, "answer")];
    const start = performance.now();
    this.#api.offer(text);
    if (!this.#hasStarted) this.#child.process.stdin.write("\n");
    this.#hasStarted = true;
    const [{ body, end, failed }] = await this.#child.expect(answered);
    const answer = JSON.parse(body);
    if (failed || !isRight(answer)) throw this.#child.error(`gave a wrong answer: ${body}`);
    // Its remaining work must not overlap a rival's turn.
    await this.#child.expect(this.#api.idle());
    return { wall: end - start, answer };
  }

  stop() {
    return this.#child.stop();
  }
}

class RuntimeApi extends EventEmitter {
  /** @type {string | undefined} */
  #event;
  /** @type {import("node:http").ServerResponse | undefined} */
  #poll;
  #count = 0;

  server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    if (request.url?.endsWith("/invocation/next")) {
      this.#poll = response;
      this.emit("poll");
      return this.#handOver();
    }
    const body = await bodyOf(request);
    const end = performance.now();
    response.writeHead(202, { "content-length": 0 }).end();
    this.emit("answer", { body, end, failed: !request.url?.endsWith("/response") });
  });

  /** @param {string} event */
  offer(event) {
    this.#event = event;
    this.#handOver();
  }

  async idle() {
    if (!this.#poll) await once(this, "poll");
  }

  #handOver() {
    if (!this.#poll || !this.#event) return;
    this.#poll.writeHead(200, {
      "content-type": "application/json",
      "content-length": Buffer.byteLength(this.#event),
      "lambda-runtime-aws-request-id": `invocation-${this.#count++}`,
      "lambda-runtime-deadline-ms": Date.now() + 60_000,
      "lambda-runtime-invoked-function-arn": "arn:aws:lambda:us-east-1:123456789012:function:local",
    });
    this.#poll.end(this.#event);
    this.#poll = this.#event = undefined;
  }
}
