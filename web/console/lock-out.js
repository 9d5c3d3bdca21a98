// The ways in which an approval rule could leave nobody able to approve.

import { h } from "./dom.js";

/** @typedef {import("./types.js").User} User */
/** @typedef {{id: string, user: User | null}} Seat An approver of a rule. Their account may be gone. */

/** The action whose rule guards all the rules. */
export const GUARD = "update_settings";

const ON_USERS = ["change_role", "delete_user", "reset_factors", "set_user_status", GUARD];

/** Why an approver could not vote, if they could not. @param {Seat} seat */
export function obstacle({ user }) {
  if (!user) return "no longer has an account";
  if (user.status !== "active") return `is ${user.status}`;
  return user.factors?.some((factor) => factor === "passkey" || factor === "totp") ? null : "has no passkey or authenticator app";
}

/** @param {Seat} seat */
export const addressOf = ({ id, user }) => user?.email ?? id;

/**
 * @param {string} action
 * @param {Seat[]} seats
 * @param {number} required
 * @param {User[] | null} superAdmins The active ones, if they are known.
 */
export function risks(action, seats, required, superAdmins) {
  const unable = seats.filter(obstacle).map((seat) => `${addressOf(seat)} ${obstacle(seat)}, and so cannot vote.`);
  const able = seats.filter((seat) => !obstacle(seat));
  const alone =
    action === GUARD &&
    superAdmins?.length === 1 &&
    `${superAdmins[0].email} is the only super admin. If that account is lost, nobody can ask to change the rules. Make another first.`;
  return [...unable, shortage(action, able.length, required), alone].filter((risk) => typeof risk === "string");
}

/** Nobody votes on their own request, or on one that acts on them. @param {string} action @param {number} able @param {number} required */
function shortage(action, able, required) {
  const [spare, remedy] = [able - required, required > 1 ? "Add an approver, or require fewer." : "Add an approver."];
  if (spare < 0) return `It needs ${required} and only ${able} can vote, so nothing can be approved. ${remedy}`;
  if (spare === 0) return `Nobody votes on their own request, so when an approver asks, too few are left. ${remedy}`;
  if (spare > 1) return null;
  const actedOn = ON_USERS.includes(action) ? ", or is the one whom the request acts on" : "";
  return `When an approver asks, every other must approve. Too few are left if one is away or loses their passkey or app${actedOn}. ${remedy}`;
}

/** @param {string[]} found */
export const riskNotice = (found) =>
  found.length > 0 &&
  h(
    "div",
    { class: "notice warn risks" },
    h("strong", {}, "This could lock you out"),
    h("ul", {}, found.map((risk) => h("li", {}, risk))),
    h("p", {}, "The way out is ", h("code", {}, "countersign rules clear --reason …"), ", run by someone with access to the table. It removes every rule."),
  );
