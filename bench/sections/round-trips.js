// How many DynamoDB calls a request waits for, one after another.

import { setTimeout } from "node:timers/promises";
import { count, table } from "../report.js";
import { FLOW_BINARIES, prepareFlow } from "../rig/flow.js";
import { proxy } from "../rig/proxy.js";

const SPENDING = "`POST /api/guard` spending";
/** @type {Record<string, number>} */
const MOST = { Action: 2, Verify: 3, Detect: 1, [SPENDING]: 2 };
/** Long enough that calls which a function makes together are seen together. */
const HOLD_MS = 50;

/** @type {import("../main.js").Section} */
export const roundTrips = {
  needs: [...FLOW_BINARIES, "guard"],
  async run(stack) {
    /** @type {string[]} */
    const operations = [];
    // A call's place in the sequence is one after the latest place that had been answered when it arrived.
    let answered = 0;
    const env = await proxy(stack, async ({ operation }, forward) => {
      const place = answered + 1;
      operations.push(operation);
      await setTimeout(HOLD_MS);
      await forward();
      answered = Math.max(answered, place);
    });
    const flow = await prepareFlow(stack, env, { detects: true });
    /** @type {{step: string, trips: number, calls: string}[]} */
    const steps = [];
    const note = (/** @type {string} */ step) => {
      steps.push({ step, trips: answered, calls: operations.splice(0).join(", ") });
      answered = 0;
    };
    for await (const { step } of flow()) note(step);
    await (await stack.lambda("guard", env)).invoke(await stack.spending());
    note(SPENDING);
    return {
      text: ["## DynamoDB round trips", table(["", "In sequence", "Calls"], steps.map(({ step, trips, calls }) => [step, trips, calls]))],
      targets: Object.entries(MOST).map(([name, most]) =>
        count(`${name}, DynamoDB round trips`, steps.find(({ step }) => step === name)?.trips ?? NaN, most),
      ),
    };
  },
};
