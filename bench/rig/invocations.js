// The steps of a re-authenticated delete: each one's event, and what its answer must be.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./binaries.js";

/** @typedef {import("./stack.js").Account} Account */

const [DELETE, DETECT, VERIFY] = ["delete-user", "reauth-detect", "reauth-verify"].map((name) =>
  JSON.parse(readFileSync(join(ROOT, "events", `${name}.json`), "utf8")),
);

/** @param {Account} target */
export const intent = (target) => ({ action: "delete_user", target: target.id, params: {} });

/**
 * @param {Account} admin
 * @param {Account} target
 */
export const firstTry = (admin, target) =>
  invocation(DELETE, admin, { userId: target.id }, 401, (body) => body.challenge?.target === target.id);

/** @param {Account} admin */
export const detection = (admin) =>
  invocation(DETECT, admin, undefined, 200, (body) => body.hasPassword === "password" in admin.proof);

/**
 * @param {Account} admin
 * @param {Account} target
 * @param {string[]} [basis] The challenge's. Without it, the function reads the target itself.
 */
export const verification = (admin, target, basis) =>
  invocation(VERIFY, admin, { ...admin.proof, ...intent(target), basis }, 200, (body) => typeof body.token === "string");

/**
 * @param {{answer: {body: string}}} verified
 * @returns {string}
 */
export const tokenOf = ({ answer }) => JSON.parse(answer.body).token;

/**
 * @param {Account} admin
 * @param {Account} target
 * @param {string} reauthToken
 */
export const deletion = (admin, target, reauthToken) =>
  invocation(DELETE, admin, { userId: target.id, reauthToken }, 200, ({ id, email, deleted }) => {
    return id === target.id && email === target.email && deleted === true;
  });

/**
 * @param {{headers: object}} sample
 * @param {Account} caller
 * @param {object | undefined} body
 * @param {number} status
 * @param {(body: any) => boolean} isRight
 * @returns {import("./lambda.js").Invocation}
 */
function invocation(sample, caller, body, status, isRight) {
  const headers = { ...sample.headers, authorization: `Bearer ${caller.accessToken}` };
  return {
    event: { ...sample, headers, body: JSON.stringify(body) },
    isRight: (answer) => answer.statusCode === status && isRight(JSON.parse(answer.body)),
  };
}
