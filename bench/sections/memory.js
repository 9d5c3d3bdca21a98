// Peak memory and size of every function.

import { statSync } from "node:fs";
import { atMost, megabytes, table } from "../report.js";
import { FUNCTIONS } from "../rig/binaries.js";
import { behindTls } from "../rig/tls.js";

const LIMITS = /** @type {const} */ ([
  { what: "Binary", of: "size", most: 6 * 2 ** 20 },
  { what: "Peak memory", of: "peak", most: 12 * 2 ** 20 },
]);

/**
 * The stack has no provider, so the sample for `handoff` gets as far as reading its session.
 * @param {{statusCode?: number, body?: string, batchItemFailures?: unknown[], ended?: number, caughtUp?: boolean}} answer
 */
const isRight = ({ statusCode, body, batchItemFailures, ended, caughtUp }) =>
  statusCode === 200 ||
  statusCode === 201 ||
  batchItemFailures?.length === 0 ||
  ended !== undefined ||
  caughtUp === true ||
  Boolean(body?.includes("Only a provider's token"));

/** @type {import("../main.js").Section} */
export const memory = {
  needs: [...FUNCTIONS.keys()],
  async run(stack) {
    const env = await behindTls(stack);
    const absent = [...FUNCTIONS.keys()].filter((name) => !stack.binaries.has(name));
    /** @type {{name: string, hashes: boolean, peak: number, size: number}[]} */
    const results = [];
    for (const [name, { hashes }] of [...FUNCTIONS].sort(([a], [b]) => a.localeCompare(b))) {
      if (absent.includes(name)) continue;
      const lambda = await stack.lambda(name, env);
      await lambda.invoke({ event: await stack.sampleEvent(name), isRight });
      results.push({ name, hashes, peak: lambda.usage.peakMemory(), size: statSync(stack.binaries.path(name)).size });
      await lambda.stop();
    }
    const light = results.filter(({ hashes }) => !hashes);
    return {
      text: [
        "## Memory and size",
        "The most that was resident after one live sample event, with DynamoDB behind TLS and the keys fetched.",
        table(
          ["Function", "Hashes passwords", "Peak memory", "Binary"],
          results.map(({ name, hashes, peak, size }) => [name, hashes ? "yes" : "", megabytes(peak), megabytes(size)]),
        ),
        ...(absent.length > 0 ? [`Not measured, for want of a binary: ${absent.join(", ")}.`] : []),
      ],
      targets: LIMITS.map(({ what, of, most }) => {
        const [largest] = light.toSorted((a, b) => b[of] - a[of]);
        const among = absent.length > 0 ? ", among those measured" : "";
        return atMost(`${what}, the largest of the functions that do not hash${among} (${largest.name})`, largest[of], most, megabytes);
      }),
    };
  },
};
