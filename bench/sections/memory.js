// Peak memory and size of every function.

import { statSync } from "node:fs";
import { megabytes, table } from "../report.js";
import { FUNCTIONS } from "../rig/binaries.js";
import { behindTls } from "../rig/tls.js";

const MOST_BYTES = 16 * 2 ** 20;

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
    const results = [];
    for (const [name, { hashes }] of [...FUNCTIONS].sort(([a], [b]) => a.localeCompare(b))) {
      if (absent.includes(name)) continue;
      const lambda = await stack.lambda(name, env);
      await lambda.invoke({ event: await stack.sampleEvent(name), isRight });
      results.push({ name, hashes, peak: lambda.usage.peakMemory(), size: statSync(stack.binaries.path(name)).size });
      await lambda.stop();
    }
    const largest = results.filter(({ hashes }) => !hashes).sort((a, b) => b.peak - a.peak).slice(0, 1);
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
      targets: largest.map(({ name, peak }) => ({
        what: `Peak memory of functions that do not hash${absent.length > 0 ? ", among those measured" : ""}`,
        target: `at most ${megabytes(MOST_BYTES)}`,
        measured: `${megabytes(peak)} (${name})`,
        met: peak <= MOST_BYTES,
      })),
    };
  },
};
