// How a user stands: their role, their status, and what keeps them out.

import { h } from "./dom.js";
import { badge, time, twoLines } from "./parts.js";
import { inWords, spelt } from "./text.js";

/** @typedef {import("./types.js").User} User */

/** The API counts the invited as active. @param {User} user */
const isInvited = ({ status, states }) => status === "active" && Boolean(states?.invited);

/** @param {User} user */
export const roleOf = ({ role, app }) => (app ? twoLines(["User of ", h("bdi", {}, spelt(app.name))], h("bdi", {}, spelt(app.userId))) : inWords(role));

/** @param {User} user */
export function stateBadges(user) {
  const { status, states } = user;
  const isHindered = states?.locked || states?.blockedUntil;
  return h(
    "div",
    { class: "chips" },
    isInvited(user) ? badge("Invited") : status === "active" ? !isHindered && badge("Active", "good") : badge(inWords(status), "warn"),
    states?.locked && badge("Locked", "bad"),
    states?.blockedUntil && badge("Blocked", "bad"),
  );
}

/** What each badge but "Active" means for them. @param {User} user */
export function stateNotices(user) {
  const { status, states } = user;
  /** @param {string} tone @param {string} title @param {...import("./dom.js").Children} text */
  const notice = (tone, title, ...text) => h("p", { class: `notice ${tone}` }, h("strong", {}, title), " ", ...text);
  return [
    isInvited(user) && notice("", "Only invited.", "They have not chosen a password yet, and so cannot sign in."),
    status === "deactivated" && notice("warn", "Deactivated.", "They cannot sign in until an admin activates the account."),
    status === "suspended" && notice("warn", "Suspended.", "They suspended it themselves, or it was imported as banned or locked. Only an admin can activate it."),
    states?.locked &&
      notice("bad", "Sign-in is locked", "after too many wrong passwords, until ", states.lockedUntil ? time(states.lockedUntil) : "the lock is lifted or they reset their password", "."),
    states?.blockedUntil && notice("bad", "Confirming actions is blocked", "after too many wrong answers, until ", time(states.blockedUntil), "."),
  ];
}
