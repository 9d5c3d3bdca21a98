// What a rival is, and the proof that each asks of DynamoDB what Countersign does.

import { deepStrictEqual } from "node:assert";
import { proxy } from "../proxy.js";

/**
 * @typedef {object} Rival
 * @property {string} name
 * @property {string} file
 * @property {(env: Record<string, string>) => Promise<import("../lambda.js").Lambda>} prepare
 * @property {() => Promise<import("../lambda.js").Invocation>} next An event that will succeed once
 */

/**
 * @param {import("../stack.js").Stack} stack
 * @param {Rival[]} rivals Countersign's delete-user first
 */
export async function requireSameCalls(stack, rivals) {
  /** @type {unknown[][]} */
  const calls = [];
  const env = await proxy(stack, (call, forward) => {
    calls[calls.length - 1].push(shape(call));
    return forward();
  });
  for (const [index, { name, prepare, next }] of rivals.entries()) {
    calls.push([]);
    const lambda = await prepare(env);
    await lambda.invoke(await next());
    await lambda.stop();
    try {
      deepStrictEqual(calls[index], calls[0]);
    } catch (cause) {
      throw new Error(`the DynamoDB calls of ${name} (+) differ from delete-user's (-). ${cause}`, { cause });
    }
  }
}

/**
 * A call with its placeholders filled in, and without what differs by chance: ids, times, shards and the order of keys.
 * @param {object} call
 */
function shape(call) {
  const masked = JSON.stringify(call).replace(/[0-9a-f-]{12,}|(?<=#)\d\b/g, "*");
  return JSON.parse(masked, (name, value) => {
    if (name === "Keys") return value.map((/** @type {object} */ key) => JSON.stringify(key)).sort();
    if (!value?.TableName) return value;
    const { ExpressionAttributeNames: names, ExpressionAttributeValues: values, ...write } = value;
    for (const part of ["ConditionExpression", "UpdateExpression"]) {
      write[part] &&= write[part].replace(/[#:]\w+/g, (/** @type {string} */ key) => names?.[key] ?? JSON.stringify(values[key]));
    }
    return write;
  });
}
