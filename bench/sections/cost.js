// The capacity units of one re-authenticated action, and the price of a million.

import { atMost, count, median, sum, table } from "../report.js";
import { FUNCTIONS } from "../rig/binaries.js";
import { unitsOf } from "../rig/capacity.js";
import { FLOW_BINARIES, prepareFlow } from "../rig/flow.js";
import { proxy, slowProxy } from "../rig/proxy.js";
import { ADDED_MS } from "./latency.js";

/** Dollars for a million, on demand in us-east-1. They are from third-party pages of 2025 and 2026, not from AWS's own. */
const PRICES = { read: 0.125, write: 0.625, lambdaRequest: 0.2, gigabyteSecond: 16.6667, gatewayRequest: 1 };

const MOST = { requests: 3, dollars: 30 };

const KINDS = /** @type {const} */ (["reads", "writes", "indexWrites"]);

/** @type {import("../main.js").Section} */
export const cost = {
  needs: FLOW_BINARIES,
  async run(stack, quick) {
    const steps = await capacity(stack);
    const totals = (/** @type {import("../rig/capacity.js").Units[]} */ calls) => [
      ...KINDS.map((kind) => sum(calls.map((units) => units[kind]))),
      Math.max(...calls.map(({ size }) => size)),
    ];
    const items = steps.flatMap(({ calls }) => calls);
    const all = totals(items);
    const byKind = [...new Set(items.map(({ kind }) => kind))].map((kind) => [`\`${kind}\` items`, ...totals(items.filter((item) => item.kind === kind))]);
    const [reads, writes, indexWrites] = all;
    /** @type {[string, number, number][]} */
    const bill = [
      ["DynamoDB read units", reads, PRICES.read],
      ["DynamoDB write units", writes + indexWrites, PRICES.write],
      ["HTTP API requests", steps.length, PRICES.gatewayRequest],
      ["Lambda requests", steps.length, PRICES.lambdaRequest],
      ["Lambda GB-seconds on x86_64, estimated", await gigabyteSeconds(stack, quick ? 1 : 11), PRICES.gigabyteSecond],
    ];
    const dollars = (/** @type {number} */ amount) => `$${amount.toFixed(2)}`;
    const total = sum(bill.map(([, used, price]) => used * price));
    return {
      text: [
        "## Capacity and cost",
        "One delete-user, approved with a password. Units are worked out from the stored items' sizes. Every item of a " +
          "transaction counts as two writes, condition checks included. Index writes count once.",
        table(
          ["", "Read units", "Table write units", "Index write units", "Largest item, bytes"],
          [...steps.map(({ step, calls }) => [step, ...totals(calls)]), ["Total", ...all], ...byKind],
        ),
        table(
          ["", "For one action", "Price of a million units", "For a million actions"],
          [
            ...bill.map(([name, used, price]) => [name, Number(used.toFixed(4)), `$${price}`, dollars(used * price)]),
            ["Total", "", "", dollars(total)],
          ],
        ),
        `Prices are for us-east-1, from third-party pages. GB-seconds are this machine's warm times with ${ADDED_MS} ms added ` +
          "to each DynamoDB call, at the template's memory sizes. Storage, backups, the stream, logs and metrics are left out.",
      ],
      targets: [
        count("Requests for one approved action, from the first try", steps.length, MOST.requests),
        atMost("A million of those", total, MOST.dollars, dollars),
      ],
    };
  },
};

/** @param {import("../rig/stack.js").Stack} stack */
async function capacity(stack) {
  /** @type {import("../rig/capacity.js").Units[]} */
  const calls = [];
  const flow = await prepareFlow(stack, await proxy(stack, async (call, forward) => void calls.push(...await unitsOf(stack, call, forward))));
  const steps = [];
  for await (const { step } of flow()) steps.push({ step, calls: calls.splice(0) });
  return steps;
}

/**
 * @param {import("../rig/stack.js").Stack} stack
 * @param {number} samples
 */
async function gigabyteSeconds(stack, samples) {
  const flow = await prepareFlow(stack, await slowProxy(stack, ADDED_MS));
  const totals = [];
  while (totals.length <= samples) {
    let total = 0;
    for await (const { binary, wall } of flow()) {
      total += (Math.ceil(wall) / 1000) * ((FUNCTIONS.get(binary)?.memorySize ?? NaN) / 1024);
    }
    totals.push(total);
  }
  // The first was cold.
  return median(totals.slice(1));
}
