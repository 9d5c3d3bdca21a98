// What has become of a request, and the way back to the application.

import { fill, focusHeading, h } from "../console/dom.js";
import { icon } from "../console/icons.js";
import { CAUSES } from "../console/request-facts.js";
import { isForFactors } from "./ticket.js";

/** @typedef {{app?: string, returnUrl?: string | null, cause?: string | null}} Source What is known of who asked. */
/** @typedef {[picture: import("../console/icons.js").IconName, title: string, advice: string]} Outcome */
/** @typedef {import("../console/dom.js").Children} Children */

const AGAIN = "Nothing was done. If you still want it, start again in {app}.";

/** @type {Record<string, Outcome>} */
const OUTCOMES = {
  approved: ["check", "Approved", "Go back to {app} to finish, before the approval runs out."],
  used: ["check", "This has been done", "Your approval has been used, and works only once. See the result in {app}."],
  rejected: ["close", "Rejected", "Nothing was done. If you did not start this, change your password in {app}, and sign out everywhere."],
  disowned: [
    "close",
    "Rejected",
    "Nothing was done. If you did not start this, someone else may be signed in as you: change your password in {app}, and sign out everywhere.",
  ],
  expired: ["alert", "This request has expired", AGAIN],
  cancelled: ["close", "This request was cancelled", AGAIN],
  too_many_failures: ["alert", "Too many wrong answers", `The request was cancelled. ${AGAIN}`],
  account_changed: ["alert", "Your account has changed", `The request was cancelled. ${AGAIN}`],
  rule_changed: ["alert", "This request was cancelled", `${CAUSES.rule_changed} ${AGAIN}`],
  voter_changed: ["alert", "This request was cancelled", `${CAUSES.voter_changed} ${AGAIN}`],
  unknown: ["alert", "This link no longer works", "It has expired, or it was not copied whole. Start again in {app}."],
  incomplete: ["alert", "This link is incomplete", "It works only in the tab where it was opened. Start again in {app}."],
};

// An opener policy hides the opener, so the client says in the address that it has opened a pop-up.
const isPopup = new URLSearchParams(location.search).has("popup");

/** @param {string} title @param {...Children} content */
export function show(title, ...content) {
  document.title = title;
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  fill(main, ...content);
  return main;
}

/** @param {string} status @param {Source} [source] */
export function showOutcome(status, source = {}) {
  const [picture, title, advice] = OUTCOMES[source.cause ?? ""] ?? OUTCOMES[status];
  const [before, after] = advice.split("{app}");
  // A link that does not work may have been an approver's.
  const mayVote = !source.app && !isForFactors && !isPopup;
  const toConsole = mayVote && h("p", {}, "If you were asked to approve someone else’s request, ", h("a", { href: "/requests" }, "use the console"), ".");
  showCard(picture, title, [before, h("bdi", {}, source.app ?? "the application"), after], toConsole, wayBack(source));
}

/** @param {Outcome[0]} picture @param {string} title @param {Children} words @param {...Children} more */
export function showCard(picture, title, words, ...more) {
  const main = show(title, h("div", { class: "card outcome", "data-picture": picture }, icon(picture), h("h1", { tabindex: -1 }, title), h("p", {}, words), ...more));
  focusHeading();
  return main;
}

/** Neither way carries any authority: the application learns the outcome by asking again. @param {Source} source */
export function leave({ returnUrl }) {
  if (isPopup) window.close();
  else if (returnUrl) location.replace(returnUrl);
}

/** @param {Source} source */
export function wayBack(source) {
  if (!isPopup && !source.returnUrl) return null;
  const label = isPopup ? "Close this window" : ["Back to ", h("bdi", {}, source.app)];
  return h("button", { class: "primary", onclick: () => leave(source) }, h("span", {}, label));
}
