// A request in words: who asks, why, and how the vote stands. For the console and the approval page.

import { h } from "./dom.js";
import { factList, time } from "./parts.js";

/** @typedef {import("./types.js").ApprovalRequest} ApprovalRequest */
/** @typedef {import("./types.js").Approver} Approver */

const LIST = new Intl.ListFormat("en-GB");

/** Why a request was cancelled. @type {Record<string, string | undefined>} */
export const CAUSES = {
  withdrawn: "Whoever asked has withdrawn it.",
  changed_mind: "Whoever asked has changed their mind.",
  key_revoked: "The key that it was made with has been revoked.",
  too_many_failures: "Whoever asked gave too many wrong answers.",
  account_changed: "The account of whoever asked has changed.",
  rule_changed: "The approval rule has changed since it was made.",
  voter_changed: "The account of someone who approved it has changed.",
  target_changed: "What it acts on is no longer as it was shown.",
};

/** By address, because anyone can take any name. An application's user is told only names. @param {Approver[]} people */
export const named = (people) => LIST.format(people.map(({ email, name }) => email ?? name));

/** @param {ApprovalRequest} request @param {"for" | "against"} side */
export const voters = ({ votes }, side) => votes.filter(({ vote }) => vote === side);

/** @param {ApprovalRequest} request */
export function stillNeeded(request) {
  const count = request.required - voters(request, "for").length;
  return `${count} more ${count === 1 ? "approval" : "approvals"}`;
}

/**
 * Apart from the details, whose labels an application chooses, so that none of those can pass for one of these.
 * @param {ApprovalRequest} request
 */
export function requestFacts(request) {
  const { askedBy, shownReason, requester, status, required, createdAt, expiresAt } = request;
  const [inFavour, against] = [voters(request, "for"), voters(request, "against")];
  const facts = {
    "Asked by": h("bdi", {}, askedBy),
    // An application's reason is among the details.
    Reason: shownReason ? requester.kind !== "app" && h("bdi", {}, shownReason) : h("span", { class: "unsaid" }, "None given"),
    Asked: time(createdAt),
    Expires: status === "pending" && time(expiresAt),
    "Finish by": status === "approved" && time(expiresAt),
    Approvals: `${inFavour.length} of ${required}${inFavour.length ? `: ${named(inFavour)}` : ""}`,
    "Rejected by": named(against),
  };
  return factList(Object.entries(facts));
}
