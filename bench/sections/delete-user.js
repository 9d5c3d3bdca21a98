// delete-user, cold and warm, against a function that does nothing and against the same in Node.

import { statSync } from "node:fs";
import { median, megabytes, ms, percentile, ratio, table } from "../report.js";
import { deletion } from "../rig/invocations.js";
import { bundleRival, requireSameCalls } from "../rig/rival.js";
import { behindTls } from "../rig/tls.js";
import { measureWarm, turns } from "../rig/turns.js";

/**
 * @typedef {object} Rival
 * @property {string} name
 * @property {string} file
 * @property {import("../rig/rival.js").Prepare} prepare
 * @property {() => Promise<import("../rig/lambda.js").Invocation>} next
 */

// The long warm-up is for Node's compiler.
const FULL = { starts: 31, warmUp: 300, samples: 500 };
const QUICK = { starts: 2, warmUp: 2, samples: 5 };

/** @type {import("../main.js").Section} */
export const deleteUser = {
  needs: ["delete-user", "examples/empty"],
  async run(stack, quick) {
    const counts = quick ? QUICK : FULL;
    const admin = await stack.account("super_admin");
    const next = () => stack.deletion(admin);
    /** @type {(binary: string) => Pick<Rival, "file" | "prepare">} */
    const rust = (binary) => ({ file: stack.binaries.path(binary), prepare: (env) => stack.lambda(binary, env) });
    const ours = { name: "Countersign", ...rust("delete-user"), next };
    const node = { name: "Node", ...(await bundleRival(stack)), next };
    const ignored = { ...deletion(admin, admin, ""), isRight: (/** @type {any} */ answer) => answer.statusCode === 200 };
    const empty = { name: "Empty function", ...rust("examples/empty"), next: async () => ignored };
    await requireSameCalls(stack, admin, [ours.prepare, node.prepare]);

    const plain = await race([ours, node, empty], {}, counts);
    const tls = await race([ours, node], await behindTls(stack), counts);
    const settings = Object.entries({ "plain HTTP": plain, TLS: tls });
    return {
      text: [
        "## delete-user",
        `Cold is from process start to the first answer, over ${counts.starts} starts. Warm is over ${counts.samples} ` +
          `invocations after ${counts.warmUp}. Wall times are medians, and processor time is a mean over all threads. ` +
          "With TLS, the signing key is fetched from a stand-in for Secrets Manager, and each rival loads the roots that it does on Lambda.",
        table(
          ["", "Over", "Cold", "Cold, quartiles", "Warm", "Warm, processor", "Peak memory", "File"],
          settings.flatMap(([over, results]) => results.map(({ name, cells }) => [name, over, ...cells])),
        ),
      ],
      targets: [
        ...settings.map(([over, [us, them]]) => ratio(`Cold start, Node to delete-user, ${over}`, them.cold / us.cold, "at least", 20)),
        ratio("Cold start, delete-user to the empty function, plain HTTP", plain[0].cold / plain[2].cold, "at most", 2.5),
        ...settings.map(([over, [us, them]]) =>
          ratio(`Warm processor time, Node to delete-user, ${over}`, them.processor / us.processor, "at least", 3),
        ),
      ],
    };
  },
};

/**
 * @param {Rival[]} rivals
 * @param {Record<string, string>} env
 * @param {typeof FULL} counts
 */
async function race(rivals, env, counts) {
  // The first starts fill the page cache and warm the stand-ins.
  for (const rival of turns(rivals, 2)) await coldStart(rival, env);
  const runs = rivals.map((rival) => ({ ...rival, starts: /** @type {number[]} */ ([]) }));
  for (const run of turns(runs, counts.starts)) run.starts.push(await coldStart(run, env));

  const running = await Promise.all(
    rivals.map(async ({ prepare, next }) => {
      const lambda = await prepare(env);
      return { lambda, usage: lambda.usage, turn: async () => (await lambda.invoke(await next())).wall };
    }),
  );
  const warm = await measureWarm(running, counts);
  const results = runs.map(({ name, file, starts }, index) => {
    const [cold, { walls, processor }] = [median(starts), warm[index]];
    const quartiles = `${ms(percentile(starts, 25))} to ${ms(percentile(starts, 75))}`;
    const sizes = [running[index].usage.peakMemory(), statSync(file).size].map(megabytes);
    return { name, cold, processor, cells: [ms(cold), quartiles, ms(median(walls)), ms(processor), ...sizes] };
  });
  await Promise.all(running.map(({ lambda }) => lambda.stop()));
  return results;
}

/**
 * @param {Rival} rival
 * @param {Record<string, string>} env
 */
async function coldStart({ prepare, next }, env) {
  const lambda = await prepare(env);
  const { wall } = await lambda.invoke(await next());
  await lambda.stop();
  return wall;
}
