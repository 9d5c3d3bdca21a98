// One request in the console, with what its reader can do about it.

import { detailList } from "../client/details.js";
import { STRINGS } from "../client/strings.js";
import { h, newId } from "./dom.js";
import { toast } from "./feedback.js";
import { finish } from "./finish.js";
import { button } from "./forms.js";
import { badge } from "./parts.js";
import { CAUSES, named, requestFacts, stillNeeded } from "./request-facts.js";
import { api, reauthenticate, session } from "./session.js";
import { inWords } from "./text.js";
import { ballot } from "./vote.js";

/** @typedef {import("./types.js").ApprovalRequest} ApprovalRequest */
/** @typedef {() => Promise<void>} Reload */

/** @type {Record<string, [string, Parameters<typeof badge>[1]] | undefined>} */
const STATUSES = {
  pending: ["Waiting", "warn"],
  approved: ["Approved", "good"],
  used: ["Done", "good"],
  rejected: ["Rejected", "bad"],
};

/** @param {ApprovalRequest} request */
export const statusBadge = ({ status }) => badge(...(STATUSES[status] ?? [inWords(status), "plain"]));

/** @param {ApprovalRequest} request @param {Reload} reload */
export function requestCard(request, reload) {
  const id = newId();
  return h(
    "article",
    { class: "card request", "aria-labelledby": id },
    h("header", {}, h("h3", { id }, h("bdi", {}, request.summary)), statusBadge(request)),
    requestBody(request),
    h("footer", {}, h("p", {}, standing(request)), h("div", { class: "buttons" }, choices(request, reload))),
  );
}

/** @param {ApprovalRequest} request */
export function requestBody(request) {
  /** @type {import("../client/details.js").Text} */
  const text = (key, count) => STRINGS[/** @type {keyof typeof STRINGS} */ (key)].replace("{count}", String(count?.toLocaleString()));
  const warning = request.destructive && request.waitingFor && h("p", { class: "irreversible" }, STRINGS.irreversible);
  return h("div", { class: "request-body" }, requestFacts(request), h("div", { class: "facts" }, detailList(request.details, text), warning));
}

/** Where it stands, and whose move it is. @param {ApprovalRequest} request */
export function standing(request) {
  const { status, cause, viewer, canVote, isCustom, votes, approvers } = request;
  if (status === "used") return "It was approved, and has been done.";
  if (status === "cancelled") return `Nothing was done. ${CAUSES[cause ?? ""] ?? ""}`;
  if (status === "expired") return "Nothing was done. It was not approved and finished in time.";
  if (status === "rejected") return "Nothing was done.";
  if (status === "approved" && viewer === "approver") return "It is done only when whoever asked finishes it.";
  if (status === "approved") return isCustom ? "Only its application can finish it. Do it again there." : "Nothing is done until you finish it.";
  if (canVote) return "One vote against ends it.";
  // Some askers are told only the names.
  const others = approvers.filter(({ id, name }) => !votes.some((vote) => (vote.id ?? vote.name) === (id ?? name)));
  if (viewer === "approver" && others.some(({ id }) => id === session.me?.user.id)) return "You cannot vote on this now.";
  return `It needs ${stillNeeded(request)}. Yet to vote: ${named(others)}.`;
}

/** @param {ApprovalRequest} request @param {Reload} reload */
function choices(request, reload) {
  /** After a failure too, since someone else may have ended the request. @param {() => Promise<string>} step */
  const reloading = (step) => async () => {
    const outcome = await step().catch(async (error) => {
      if (error.status === 409) await reload();
      throw error;
    });
    await reload();
    toast(outcome);
  };
  const reject = button("Reject", reloading(() => vote(request, "reject")), { class: "danger" });
  if (request.canVote) return [reject, button("Approve", reloading(() => vote(request, "approve")), { class: "primary" })];
  // Until it is done, an approver can still stop it, even after voting for it.
  if (request.viewer !== "asker") return request.approvers.some(({ id }) => id === session.me?.user.id) ? [reject] : null;
  const cancel = () => api("POST", `/api/requests/${request.id}/cancel`).then(() => "The request is cancelled.");
  const mayFinish = request.status === "approved" && !request.isCustom;
  return [button("Cancel request", reloading(cancel)), mayFinish && button("Finish", () => finish(request), { class: "primary" })];
}

/** Resolves to what came of it. @param {ApprovalRequest} request @param {import("./vote.js").Verdict} verdict */
async function vote(request, verdict) {
  const { challenge, strings } = ballot(request, await api("GET", "/api/auth-client/reauth"), verdict);
  const reauthToken = await reauthenticate(challenge, { strings });
  /** @type {ApprovalRequest} */
  const voted = await api("POST", `/api/requests/${request.id}/${verdict}`, { reauthToken });
  if (voted.status === "pending") return `Your approval is recorded. It needs ${stillNeeded(voted)}.`;
  return `The request is ${voted.status}.`;
}
