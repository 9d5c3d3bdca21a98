// Reads the options, builds, runs each section on a stack of its own, and prints the report.

import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { heading, verdicts } from "./report.js";
import { Binaries } from "./rig/binaries.js";
import { releaseAll } from "./rig/resources.js";
import { Stack } from "./rig/stack.js";
import { cost } from "./sections/cost.js";
import { deleteUser } from "./sections/delete-user.js";
import { hash } from "./sections/hash.js";
import { latency } from "./sections/latency.js";
import { memory } from "./sections/memory.js";
import { roundTrips } from "./sections/round-trips.js";

/**
 * @typedef {object} Section
 * @property {string[]} needs Binaries, as paths within Cargo's output directory
 * @property {(stack: Stack, quick: boolean) => Promise<{text: string[], targets: import("./report.js").Target[]}>} run
 */

/** @type {Record<string, Section>} */
const SECTIONS = { "delete-user": deleteUser, memory, hash, "round-trips": roundTrips, latency, cost };

const USAGE = `Usage: bench/run [--binaries DIR] [--quick] [--only NAME]...

Prints Markdown. A missed target is reported. It exits with 1 only on a wrong answer, a failure, or too many requests
or round trips.

  --binaries DIR  Build nothing, and use DIR, which is laid out like target/release
  --quick         Take a few samples, to see that the benchmark works
  --only NAME     Run only this section: ${Object.keys(SECTIONS).join(", ")}`;

function readOptions() {
  try {
    const { values } = parseArgs({
      options: {
        binaries: { type: "string" },
        quick: { type: "boolean" },
        only: { type: "string", multiple: true },
        help: { type: "boolean", short: "h" },
      },
    });
    const unknown = values.only?.find((name) => !Object.hasOwn(SECTIONS, name));
    if (unknown !== undefined) throw new Error(`There is no section "${unknown}"`);
    return values;
  } catch (error) {
    console.error(`${/** @type {Error} */ (error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

async function main() {
  const { binaries: directory, quick = false, only, help } = readOptions();
  if (help) return console.log(USAGE);
  const sections = Object.entries(SECTIONS).filter(([name]) => only?.includes(name) ?? true);
  const needs = new Set(["countersign", ...sections.flatMap(([, section]) => section.needs)]);
  const binaries = directory === undefined ? Binaries.build([...needs]) : new Binaries(resolve(directory));

  console.log(heading(quick));
  const targets = [];
  for (const [name, section] of sections) {
    const start = performance.now();
    const result = await section.run(await Stack.start(binaries), quick);
    releaseAll();
    console.log(`\n${result.text.join("\n\n")}`);
    console.error(`(${name} took ${Math.round((performance.now() - start) / 1000)} s)`);
    targets.push(...result.targets);
  }
  if (targets.length > 0) console.log(`\n## Targets\n\n${verdicts(targets)}`);
  const missed = targets.find(({ isExact, met }) => isExact && !met);
  if (missed) throw new Error(`${missed.what} must be ${missed.target}`);
}

try {
  await main();
} catch (error) {
  console.error(`bench: ${error instanceof Error ? error.message : error}`);
  process.exit(1);
}
