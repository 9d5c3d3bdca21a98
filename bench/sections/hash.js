// The verify route with a password, against one bare Argon2id hash.

import { median, megabytes, ms, ratio, table } from "../report.js";
import { verification } from "../rig/invocations.js";
import { Child } from "../rig/resources.js";
import { PASSWORD } from "../rig/stack.js";
import { measureWarm } from "../rig/turns.js";
import { Usage } from "../rig/usage.js";

/** @param {string} hash In PHC form */
const parametersOf = (hash) => hash.split("$").slice(1, 4).join(" ");

/** @type {import("../main.js").Section} */
export const hash = {
  needs: ["reauth-verify", "examples/bare_hash"],
  async run(stack, quick) {
    const counts = quick ? { warmUp: 1, samples: 3 } : { warmUp: 20, samples: 150 };
    const admin = await stack.account("super_admin", PASSWORD);
    const invocation = verification(admin, await stack.account("user"));
    const parameters = parametersOf((await stack.item({ pk: { S: `CREDENTIALS#${admin.id}` } })).passwordHash.S);

    const lambda = await stack.lambda("reauth-verify");
    const hasher = new Child("bare_hash", [stack.binaries.path("examples/bare_hash")]);
    const hashOnce = async () => {
      hasher.process.stdin.write(`${PASSWORD}\n`);
      const [nanoseconds, made] = (await hasher.nextLine()).split(" ");
      if (parametersOf(made) !== parameters) throw hasher.error(`does not use a stored password's ${parameters}`);
      return Number(nanoseconds) / 1e6;
    };
    const rivals = [
      { name: "The verify route", usage: lambda.usage, turn: async () => (await lambda.invoke(invocation)).wall },
      { name: "One bare hash", usage: new Usage(hasher), turn: hashOnce },
    ];
    const results = await measureWarm(rivals, counts);
    const [route, bare] = results;
    return {
      text: [
        "## Password verify",
        `Both use \`${parameters}\`, ${counts.samples} times after ${counts.warmUp}. The route's wall time includes its DynamoDB calls.`,
        table(
          ["", "Wall, median", "Processor, mean", "Peak memory"],
          rivals.map(({ name, usage }, index) => {
            return [name, ms(median(results[index].walls)), ms(results[index].processor), megabytes(usage.peakMemory())];
          }),
        ),
      ],
      targets: [
        ratio("Password verify to one bare hash, wall time", median(route.walls) / median(bare.walls), "at most", 1.15),
        ratio("Password verify to one bare hash, processor time", route.processor / bare.processor, "at most", 1.15),
      ],
    };
  },
};
