// What has become of a request, and the way back to the application.

import { fill, focusHeading, h } from "../console/dom.js";
import { icon } from "../console/icons.js";

/** @typedef {{app?: string, returnUrl?: string | null, cause?: string | null}} Source What is known of who asked. */

const AGAIN = "Nothing was done. If you still want it, start again in {app}.";

/** @type {Record<string, [import("../console/icons.js").IconName, string, string]>} */
const OUTCOMES = {
  approved: ["check", "Approved", "Go back to {app} to finish. The approval lasts only a few minutes."],
  used: ["check", "This has been done", "Your approval has been used, and works only once. See the result in {app}."],
  rejected: [
    "close",
    "Rejected",
    "Nothing was done. If you did not start this, someone else may be signed in as you: change your password in {app}, and sign out everywhere.",
  ],
  expired: ["alert", "This request has expired", AGAIN],
  cancelled: ["close", "This request was cancelled", AGAIN],
  too_many_failures: ["alert", "Too many wrong answers", `The request was cancelled. ${AGAIN}`],
  account_changed: ["alert", "Your account has changed", `The request was cancelled. ${AGAIN}`],
  unknown: ["alert", "This link no longer works", "It has expired, or it was not copied whole. Start again in {app}."],
  incomplete: ["alert", "This link is incomplete", "It works only in the tab where it was opened. Start again in {app}."],
};

// An opener policy hides the opener, so the client says in the address that it has opened a pop-up.
const isPopup = new URLSearchParams(location.search).has("popup");

/** @param {string} title @param {...import("../console/dom.js").Children} content */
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
  const words = h("p", {}, before, h("bdi", {}, source.app ?? "the application"), after);
  show(title, h("div", { class: `card outcome ${picture}` }, icon(picture), h("h1", { tabindex: -1 }, title), words, wayBack(source)));
  focusHeading();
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
