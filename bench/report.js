// Statistics, and their Markdown.

import { availableParallelism, cpus, loadavg, machine, release, totalmem } from "node:os";

/** @typedef {{what: string, target: string, measured: string, met: boolean, isExact?: boolean}} Target An exact one is the same on any machine */

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/**
 * By nearest rank, so the result is one of the samples.
 * @param {number[]} samples
 * @param {number} percent
 */
export const percentile = (samples, percent) =>
  samples.toSorted((a, b) => a - b)[Math.ceil((samples.length * percent) / 100) - 1];

/** @param {number[]} samples */
export const median = (samples) => percentile(samples, 50);

/** @param {number} value */
export const ms = (value) => `${value.toFixed(value < 10 ? 2 : 1)} ms`;

/** @param {number} bytes */
export const megabytes = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`;

/**
 * @param {string[]} header
 * @param {(string | number)[][]} rows
 */
export function table(header, rows) {
  const line = (/** @type {(string | number)[]} */ cells) => `| ${cells.join(" | ")} |`;
  return [line(header), `|${"---|".repeat(header.length)}`, ...rows.map(line)].join("\n");
}

/**
 * @param {string} what
 * @param {number} value
 * @param {"at least" | "over" | "at most"} side
 * @param {number} bound
 * @returns {Target}
 */
export const ratio = (what, value, side, bound) => ({
  what,
  target: `${side} ${bound}×`,
  measured: `${value.toFixed(2)}×`,
  met: { "at least": value >= bound, over: value > bound, "at most": value <= bound }[side],
});

/**
 * @param {string} what
 * @param {number} value
 * @param {number} bound
 * @param {(value: number) => string} show
 * @returns {Target}
 */
export const atMost = (what, value, bound, show) => ({ what, target: `at most ${show(bound)}`, measured: show(value), met: value <= bound });

/**
 * @param {string} what
 * @param {number} value
 * @param {number} bound
 * @returns {Target}
 */
export const count = (what, value, bound) => ({ ...atMost(what, value, bound, String), isExact: true });

/** @param {Target[]} targets */
export const verdicts = (targets) =>
  table(
    ["", "Target", "Measured", "Met"],
    targets.map(({ what, target, measured, met }) => [what, target, measured, met ? "yes" : "**no**"]),
  );

/** @param {boolean} quick */
export const heading = (quick) =>
  [
    "# Benchmark",
    `${cpus()[0].model}, ${availableParallelism()} cores, ${(totalmem() / 2 ** 30).toFixed(1)} GB, ` +
      `Linux ${release()} on ${machine()}, Node ${process.versions.node}. Load at the start: ${loadavg()[0].toFixed(2)}.`,
    "DynamoDB is dynoxide on loopback, and its time is part of every wall time. A MB is 2^20 bytes.",
    ...(quick ? ["**A quick run has too few samples to quote.**"] : []),
  ].join("\n\n");
