// Bundles the Node rival.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "../binaries.js";
import { Lambda } from "../lambda.js";
import { scratchDirectory } from "../resources.js";

/** @param {import("../stack.js").Stack} stack */
export async function bundleNode(stack) {
  const directory = scratchDirectory();
  const file = join(directory, "delete-user.mjs");
  await build({
    entryPoints: [join(ROOT, "bench/rivals/node/runtime.js")],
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
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "bench/package.json"), "utf8"));
  return {
    file,
    version: `Node ${process.versions.node} with SDK ${dependencies["@aws-sdk/client-dynamodb"]}`,
    prepare: (/** @type {Record<string, string>} */ env) => Lambda.prepare([process.execPath, file], { ...stack.env, ...own, ...env }),
  };
}
