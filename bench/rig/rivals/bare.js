// Events for the bare Rust function, which only repeats the calls that it is given.

import { proxy } from "../proxy.js";

/**
 * Each event holds the calls that delete-user made in a rehearsal, whose transaction was kept from the table.
 * @param {import("../stack.js").Stack} stack
 * @param {() => Promise<import("../lambda.js").Invocation>} nextDeletion
 * @returns {Promise<() => Promise<import("../lambda.js").Invocation>>}
 */
export async function rehearsals(stack, nextDeletion) {
  const calls = { keys: [], writes: [] };
  const env = await proxy(stack, async ({ operation, input }, forward, pretend) => {
    if (operation === "TransactWriteItems") {
      calls.writes = input.TransactItems;
      return pretend();
    }
    calls.keys = input.RequestItems[stack.env.TABLE_NAME].Keys;
    return forward();
  });
  const lambda = await stack.lambda("delete-user", env);
  return async () => {
    await lambda.invoke(await nextDeletion());
    return { event: { ...calls }, isRight: (answer) => answer.statusCode === 200 };
  };
}
