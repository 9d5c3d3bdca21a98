// The slow end of warm requests, when DynamoDB is a network away.

import { ms, percentile, table } from "../report.js";
import { deletion, tokenOf, verification } from "../rig/invocations.js";
import { slowProxy } from "../rig/proxy.js";
import { PASSWORD } from "../rig/stack.js";

export const ADDED_MS = 10;
const WARM_UP = 3;
const ROUTES = [
  { name: "Issuing a token (verify without a hash)", under: 50 },
  { name: "Spending it (delete-user)", under: 100 },
  { name: "The verify route with a password", under: 200 },
];

/** @type {import("../main.js").Section} */
export const latency = {
  needs: ["delete-user", "reauth-verify"],
  async run(stack, quick) {
    const samples = quick ? 5 : 1000;
    const env = await slowProxy(stack, ADDED_MS);
    const [verify, action] = [await stack.lambda("reauth-verify", env), await stack.lambda("delete-user", env)];
    const [admin, withPassword] = [await stack.account("super_admin"), await stack.account("super_admin", PASSWORD)];

    /** @type {number[][]} */
    const rounds = [];
    while (rounds.length < WARM_UP + samples) {
      const target = await stack.account("user");
      const issued = await verify.invoke(verification(admin, target));
      const hashed = await verify.invoke(verification(withPassword, target));
      const spent = await action.invoke(deletion(admin, target, tokenOf(issued)));
      rounds.push([issued.wall, spent.wall, hashed.wall]);
    }
    const results = ROUTES.map((route, index) => ({ ...route, walls: rounds.slice(WARM_UP).map((round) => round[index]) }));
    return {
      text: [
        `## With ${ADDED_MS} ms added to each DynamoDB call`,
        `${samples} warm requests of each kind, one at a time. The proxy's and dynoxide's own time come on top of the ${ADDED_MS} ms.`,
        table(
          ["", "Median", "p90", "p99", "Slowest"],
          results.map(({ name, walls }) => [name, ...[50, 90, 99, 100].map((percent) => ms(percentile(walls, percent)))]),
        ),
      ],
      targets: results.map(({ name, under, walls }) => {
        const p99 = percentile(walls, 99);
        return { what: `${name}, p99`, target: `under ${under} ms`, measured: ms(p99), met: p99 < under };
      }),
    };
  },
};
