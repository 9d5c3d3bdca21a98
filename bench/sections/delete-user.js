// delete-user, cold and warm, against the same in Node and in Go and against its calls alone. And `guard`, cold, beside it.

import { statSync } from "node:fs";
import { median, megabytes, ms, percentile, ratio, table } from "../report.js";
import { rehearsals } from "../rig/rivals/bare.js";
import { buildGo } from "../rig/rivals/go.js";
import { bundleNode } from "../rig/rivals/node.js";
import { requireSameCalls } from "../rig/rivals/same-calls.js";
import { behindTls } from "../rig/tls.js";
import { measureWarm, turns } from "../rig/turns.js";

/** @typedef {import("../rig/rivals/same-calls.js").Rival} Rival */

// The long warm-up is for Node's compiler.
const FULL = { starts: 101, warmUp: 300, samples: 500 };
const QUICK = { starts: 2, warmUp: 2, samples: 5 };

/** @type {import("../main.js").Section} */
export const deleteUser = {
  needs: ["delete-user", "guard", "examples/bare"],
  async run(stack, quick) {
    const counts = quick ? QUICK : FULL;
    const [admin, env] = [await stack.account("super_admin"), await behindTls(stack)];
    const next = () => stack.deletion(admin);
    /** @type {(binary: string) => Pick<Rival, "file" | "prepare">} */
    const rust = (binary) => ({ file: stack.binaries.path(binary), prepare: (env) => stack.lambda(binary, env) });
    const [inNode, inGo] = [await bundleNode(stack), buildGo(stack, env.NODE_EXTRA_CA_CERTS)];
    const rivals = [
      { name: "Countersign", ...rust("delete-user"), next },
      { name: "Bare Rust", ...rust("examples/bare"), next: await rehearsals(stack, next) },
      { name: "Go", ...inGo, next },
      { name: "Node", ...inNode, next },
    ];
    await requireSameCalls(stack, rivals);

    const starts = await coldStarts([...rivals, { name: "guard", ...rust("guard"), next: () => stack.spending() }], env, counts);
    const warm = await warmRuns(rivals, env, counts);
    const cold = (/** @type {number[]} */ walls) => [ms(median(walls)), `${ms(percentile(walls, 25))} to ${ms(percentile(walls, 75))}`];
    const [ours, bare, go, node, guard] = starts.map(median);
    const [ourWork, , goWork, nodeWork] = warm.map(({ processor }) => processor);
    return {
      text: [
        "## delete-user",
        "DynamoDB is behind TLS, the key is fetched from a stand-in for Secrets Manager, and each rival loads the roots that it " +
          `does on Lambda. Cold is from process start to the first answer, over ${counts.starts} starts. Warm is over ${counts.samples} ` +
          `invocations after ${counts.warmUp}. Wall times are medians, and processor time is a mean over all threads. ` +
          "Countersign and bare Rust open the table's connection while the key is fetched, and the others afterwards. " +
          `The rivals are ${inGo.version}, and ${inNode.version}.`,
        table(
          ["", "Cold", "Cold, quartiles", "Warm", "Warm, processor", "Peak memory", "File"],
          rivals.map(({ name, file }, index) => {
            const { walls, processor, peak } = warm[index];
            return [name, ...cold(starts[index]), ms(median(walls)), ms(processor), megabytes(peak), megabytes(statSync(file).size)];
          }),
        ),
        `In the same turns, \`POST /api/guard\` started and spent an approval in ${cold(starts[rivals.length]).join(" (quartiles ")}).`,
      ],
      targets: [
        ratio("Cold start, Node to delete-user", node / ours, "at least", 20),
        ratio("Cold start, Go to delete-user", go / ours, "at least", 2),
        ratio("Cold start, delete-user to bare Rust", ours / bare, "at most", 1.15),
        ratio("Warm processor time, Node to delete-user", nodeWork / ourWork, "at least", 5),
        ratio("Warm processor time, Go to delete-user", goWork / ourWork, "over", 1),
        ratio("Cold start, `POST /api/guard` spending to delete-user", guard / ours, "at most", 1.2),
      ],
    };
  },
};

/**
 * @param {Rival[]} rivals
 * @param {Record<string, string>} env
 * @param {typeof FULL} counts
 */
async function coldStarts(rivals, env, { starts }) {
  // The first starts fill the page cache and warm the stand-ins.
  const UNCOUNTED = 2;
  const runs = rivals.map((rival) => ({ ...rival, walls: /** @type {number[]} */ ([]) }));
  for (const { prepare, next, walls } of turns(runs, UNCOUNTED + starts)) {
    const lambda = await prepare(env);
    walls.push((await lambda.invoke(await next())).wall);
    await lambda.stop();
  }
  return runs.map(({ walls }) => walls.slice(UNCOUNTED));
}

/**
 * @param {Rival[]} rivals
 * @param {Record<string, string>} env
 * @param {typeof FULL} counts
 */
async function warmRuns(rivals, env, counts) {
  const running = await Promise.all(
    rivals.map(async ({ prepare, next }) => {
      const lambda = await prepare(env);
      return { usage: lambda.usage, turn: async () => (await lambda.invoke(await next())).wall };
    }),
  );
  return (await measureWarm(running, counts)).map((run, index) => ({ ...run, peak: running[index].usage.peakMemory() }));
}
