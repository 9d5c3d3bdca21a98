// The delivery state of each mail, and sending a failed one again.

import { parameter, pushParameters } from "../address.js";
import { h } from "../dom.js";
import { emptyState, toast } from "../feedback.js";
import { button, labelled, select } from "../forms.js";
import { badge, heading, time, twoLines, userLink } from "../parts.js";
import { addressBook } from "../people.js";
import { api, can } from "../session.js";
import { pagedTable } from "../table.js";
import { inWords } from "../text.js";

/** @typedef {import("../types.js").OutboxItem} OutboxItem */

const OUTBOX = "/api/admin/outbox";
const STATES = [["", "Any state"], ...["pending", "sent", "failed"].map((state) => [state, inWords(state)])];

export function outbox() {
  const addressOf = addressBook();
  /** @type {ReturnType<typeof pagedTable<OutboxItem>>} */
  const table = pagedTable({
    label: "Mail",
    path: OUTBOX,
    columns: {
      Mail: (mail) => twoLines(mail.kind === "provider" ? "Deletion at the identity provider" : inWords(mail.event), recipients(mail)),
      Queued: (mail) => time(mail.createdAt),
      State: ({ state }) => badge(inWords(state), state === "sent" ? "good" : state === "failed" ? "bad" : "warn"),
      Attempts: (mail) => String(mail.attempts),
      Problem: (mail) => [mail.lastError && h("p", {}, mail.lastError), mail.state === "failed" && remedy(mail)],
    },
    empty: () =>
      state.value ? emptyState("send", `No ${state.value} mail`, "Choose another state to see the rest.") : emptyState("send", "No mail yet", "Invitations, codes and notices will appear here."),
  });

  /** A notice is addressed to accounts, and becomes one mail for each. @param {OutboxItem} mail */
  function recipients({ kind, to, accountId }) {
    if (kind === "notice") return ["One mail each for ", ...to.split(", ").flatMap((id, index) => [index > 0 && ", ", addressOf(id)])];
    return accountId ? userLink(accountId, to) : to;
  }

  /** @param {OutboxItem} mail */
  function remedy(mail) {
    if (mail.resentAt) return h("p", { class: "hint" }, "Sent again ", time(mail.resentAt), ".");
    if (!mail.canResend) return h("p", { class: "hint" }, mail.whyNot);
    return can("users:manage") && button("Send again", () => resend(mail), { class: "resend" });
  }

  /** @param {OutboxItem} mail */
  async function resend(mail) {
    table.put(await api("POST", `${OUTBOX}/${mail.id}/resend`));
    toast("It is queued again, as a new entry.");
  }

  const load = () => table.load({ state: state.value });
  function onchange() {
    pushParameters({ state: state.value });
    load();
  }
  const state = select({ onchange }, STATES, parameter("state"));
  load();
  return [
    heading("Outbox", "The last 30 days of mail. Its contents are never shown.", button("Refresh", load)),
    h("search", { class: "filters", "aria-label": "Filters" }, labelled("State", state)),
    table.element,
  ];
}
