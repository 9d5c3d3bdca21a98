// What has become of a request, as its approver is told.

import { h } from "../console/dom.js";
import { CAUSES } from "../console/request-facts.js";
import { showCard } from "./outcome.js";

/** @type {Record<string, import("./outcome.js").Outcome>} */
const OUTCOMES = {
  approved: ["check", "Approved", "Whoever asked can now finish it. You need do nothing more."],
  used: ["check", "This has been done", "It was approved, and whoever asked has finished it."],
  rejected: ["close", "Rejected", "Nothing was done. One vote against ends a request."],
  expired: ["alert", "This request has expired", "Nothing was done. It was not approved and finished in time."],
  cancelled: ["close", "This request was cancelled", "Nothing was done."],
  no_vote: ["alert", "You cannot vote on this", "Something has changed since you were asked. The console shows how the request stands."],
  unknown: [
    "alert",
    "This link no longer works",
    "A link ends after three wrong answers, or when your account changes. If the request is still open, you can vote in the console.",
  ],
};

/** @param {string} status @param {{cause?: string | null, summary?: string}} [request] */
export function showToApprover(status, { cause, summary } = {}) {
  const [picture, title, advice] = OUTCOMES[status];
  showCard(
    picture,
    title,
    [CAUSES[cause ?? ""], advice].join(" ").trim(),
    summary && h("p", { class: "notice" }, h("bdi", {}, summary)),
    h("a", { class: picture === "alert" ? "button primary" : null, href: "/requests" }, "Open the console"),
  );
}
