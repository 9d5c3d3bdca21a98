// One re-authenticated action from end to end, as the dialog drives it.

import { deletion, detection, firstTry, tokenOf, verification } from "./invocations.js";
import { PASSWORD } from "./stack.js";

export const FLOW_BINARIES = ["delete-user", "reauth-detect", "reauth-verify"];

/**
 * Returns a function that deletes a new user, and yields after each request.
 * @param {import("./stack.js").Stack} stack
 * @param {Record<string, string>} env
 * @param {{detects?: boolean}} [options] The dialog detects only if the challenge leaves it in doubt. Other clients always do.
 */
export async function prepareFlow(stack, env, { detects = false } = {}) {
  const admin = await stack.account("super_admin", PASSWORD);
  const [action, detect, verify] = await Promise.all(FLOW_BINARIES.map((binary) => stack.lambda(binary, env)));
  return async function* () {
    const target = await stack.account("user", PASSWORD);
    const refused = await action.invoke(firstTry(admin, target));
    yield { step: "Refused first try", binary: "delete-user", ...refused };
    const { challenge } = JSON.parse(refused.answer.body);
    if (detects || !challenge.email || challenge.provisional) yield { step: "Detect", binary: "reauth-detect", ...(await detect.invoke(detection(admin))) };
    const verified = await verify.invoke(verification(admin, target, challenge.basis));
    yield { step: "Verify", binary: "reauth-verify", ...verified };
    yield { step: "Action", binary: "delete-user", ...(await action.invoke(deletion(admin, target, tokenOf(verified)))) };
  };
}
