// The requests that one has been asked to approve, and one's own.

import { h, newId } from "../dom.js";
import { emptyState, loaded } from "../feedback.js";
import { button } from "../forms.js";
import { modal } from "../modal.js";
import { heading, time } from "../parts.js";
import { requestBody, requestCard, standing, statusBadge } from "../request-card.js";
import { pagedTable } from "../table.js";
import { openRequests } from "../waiting.js";

/** @typedef {import("../types.js").ApprovalRequest} ApprovalRequest */

export function approvals() {
  const ended = pagedTable({
    label: "Ended requests",
    path: "/api/requests",
    keep: (/** @type {ApprovalRequest} */ { waitingFor }) => !waitingFor,
    columns: {
      Request: (request) => h("strong", {}, h("bdi", {}, request.summary)),
      "Asked by": (request) => h("bdi", {}, request.askedBy),
      Asked: (request) => time(request.createdAt),
      Outcome: statusBadge,
      Actions: (request) => button("Details", () => showEnded(request), { class: "quiet small" }),
    },
    empty: () => emptyState("list", "None yet", "A request is listed here for seven days after it has ended."),
  });

  let refresh = async () => {};
  const open = loaded(async (reload) => {
    refresh = reload;
    ended.load();
    return openSections(await openRequests(), reload);
  });
  return [
    heading("Approvals", "Actions that wait for a second person.", button("Refresh", () => refresh())),
    open,
    section("Ended", [ended.element]),
  ];
}

/** @param {ApprovalRequest[]} requests @param {() => Promise<void>} reload */
function openSections(requests, reload) {
  if (!requests.length) {
    return h("div", { class: "card" }, emptyState("check", "Nothing is waiting", "Requests for your vote, and your own, appear here."));
  }
  /** @param {(request: ApprovalRequest) => unknown} belongs */
  const cards = (belongs) => requests.filter(belongs).map((request) => requestCard(request, reload));
  return h(
    "div",
    { class: "stack" },
    section("Waiting for your vote", cards(({ canVote }) => canVote)),
    section("Your requests", cards(({ viewer }) => viewer === "asker")),
    section("Waiting for others", cards(({ viewer, canVote }) => viewer === "approver" && !canVote)),
  );
}

/** @param {string} title @param {HTMLElement[]} cards */
function section(title, cards) {
  const id = newId();
  return cards.length > 0 && h("section", { class: "stack", "aria-labelledby": id }, h("h2", { id }, title), cards);
}

/** @param {ApprovalRequest} request */
function showEnded(request) {
  const dialog = modal(
    request.summary,
    h("p", {}, statusBadge(request), " ", standing(request)),
    requestBody(request),
    h("div", { class: "buttons" }, button("Close", () => dialog.close())),
  );
}
