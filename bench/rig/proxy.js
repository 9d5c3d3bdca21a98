// A proxy before DynamoDB, to watch or to slow a function's calls.

import { createServer } from "node:http";
import { setImmediate, setTimeout } from "node:timers/promises";
import { bodyOf, post } from "./http.js";
import { listen } from "./resources.js";

/** @typedef {(call: {operation: string, input: any}, forward: () => Promise<void>, pretend: () => void) => Promise<void>} Around */

/**
 * Returns the variable that sends a function's calls through `around`, which must call `forward` once, or else
 * `pretend`, which answers with an empty success.
 * @param {import("./stack.js").Stack} stack
 * @param {Around} around
 */
export async function proxy(stack, around) {
  const server = createServer({ keepAliveTimeout: 0 }, async (request, response) => {
    const body = await bodyOf(request);
    const operation = String(request.headers["x-amz-target"]).split(".")[1];
    let answer = { status: 502, headers: {}, body: "" };
    await around(
      { operation, input: JSON.parse(body) },
      async () => void (answer = await post(stack.dynamodb, request.headers, body)),
      () => void (answer = { status: 200, headers: {}, body: "{}" }),
    );
    response.writeHead(answer.status, answer.headers).end(answer.body);
  });
  return { AWS_ENDPOINT_URL_DYNAMODB: `http://${await listen(server)}` };
}

/**
 * @param {import("./stack.js").Stack} stack
 * @param {number} milliseconds
 */
export const slowProxy = (stack, milliseconds) =>
  proxy(stack, async (_, forward) => {
    const until = performance.now() + milliseconds;
    await setTimeout(milliseconds);
    // A timer can fire up to a millisecond early.
    while (performance.now() < until) await setImmediate();
    await forward();
  });
