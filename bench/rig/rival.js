// Bundles the Node rival, and proves that it asks of DynamoDB what Countersign does.

import { deepStrictEqual } from "node:assert";
import { join } from "node:path";
import { build } from "esbuild";
import { Lambda } from "./lambda.js";
import { proxy } from "./proxy.js";
import { scratchDirectory } from "./resources.js";

/** @typedef {(env: Record<string, string>) => Promise<Lambda>} Prepare */

/** @param {import("./stack.js").Stack} stack */
export async function bundleRival(stack) {
  const directory = scratchDirectory();
  const file = join(directory, "delete-user.mjs");
  await build({
    entryPoints: [join(import.meta.dirname, "../rival/runtime.js")],
    outfile: file,
    bundle: true,
    minify: true,
    platform: "node",
    target: "node20",
    format: "esm",
    // The SDK's ES modules let esbuild drop the commands that are not used.
    mainFields: ["module", "main"],
    banner: { js: 'import{createRequire}from"node:module";const require=createRequire(import.meta.url);' },
  });
  // The SDK looks for a profile under HOME, and must not find the user's.
  const own = { HOME: directory, AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true" };
  /** @type {Prepare} */
  const prepare = (env) => Lambda.prepare([process.execPath, file], { ...stack.env, ...own, ...env });
  return { file, prepare };
}

/**
 * @param {import("./stack.js").Stack} stack
 * @param {import("./stack.js").Account} admin
 * @param {Prepare[]} both Countersign's delete-user, then the rival
 */
export async function requireSameCalls(stack, admin, both) {
  /** @type {unknown[][]} */
  const calls = [];
  const env = await proxy(stack, (call, forward) => {
    calls[calls.length - 1].push(shape(call));
    return forward();
  });
  for (const prepare of both) {
    calls.push([]);
    const lambda = await prepare(env);
    await lambda.invoke(await stack.deletion(admin));
    await lambda.stop();
  }
  try {
    deepStrictEqual(calls[1], calls[0]);
  } catch (cause) {
    throw new Error(`the DynamoDB calls of bench/rival (+) differ from delete-user's (-). ${cause}`, { cause });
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
