// What an action comes to when a rule holds it back: neither done nor failed.

import { h } from "./dom.js";
import { button } from "./forms.js";
import { modal } from "./modal.js";
import { time } from "./parts.js";
import { named, stillNeeded } from "./request-facts.js";
import { loadSession, session } from "./session.js";

/** @param {import("./types.js").ApprovalRequest} request */
export async function showSent(request) {
  // The first rule is newer than this tab, or what was to be finished has become a new request.
  if (!session.me?.hasRules || location.pathname === "/requests") await loadSession().catch(() => {});
  const dialog = modal(
    "Sent for approval",
    h("p", { class: "notice" }, h("strong", {}, h("bdi", {}, request.summary))),
    h("p", {}, `Nothing is done yet. It was sent to ${named(request.approvers)}, and needs ${stillNeeded(request)} by `, time(request.expiresAt), "."),
    h("p", {}, "You will be mailed the outcome. Once it is approved, you have an hour to finish it under Approvals."),
    h(
      "div",
      { class: "buttons" },
      h("a", { class: "button", href: "/requests" }, "See your requests"),
      button("Close", () => dialog.close(), { class: "primary", autofocus: true }),
    ),
  );
}
