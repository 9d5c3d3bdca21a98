// The audit log, with its filters and chart.

import { stringifyJson } from "../../client/json.js";
import { ACTIONS } from "../actions.js";
import { keepParameters, parameter } from "../address.js";
import { reauthChart } from "../chart.js";
import { fill, h, newId } from "../dom.js";
import { emptyState, loaded } from "../feedback.js";
import { button, field, form } from "../forms.js";
import { modal } from "../modal.js";
import { badge, card, heading, time } from "../parts.js";
import { addressBook, idOf } from "../people.js";
import { pagedTable } from "../table.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

const FILTERS = ["event", "action", "actor", "target", "from", "to"];
const FAILURES = ["REAUTH_FAILED", "REAUTH_TOKEN_INVALID", "auth.login.failed", "server.write_refused"];
const EVENTS = [
  "REAUTH_SUCCESS",
  "REAUTH_REQUIRED",
  ...FAILURES,
  "auth.login.success",
  "auth.logout",
  "auth.role.changed",
  "auth.session.revoked",
  "request.created",
  "action.approve_request",
  "request.approved",
  "request.voted_against",
  "request.rejected",
  "request.cancelled",
  "request.expired",
  "operator.clear_rules",
];

export function audit() {
  const addressOf = addressBook();
  const table = pagedTable({
    label: "Audit records",
    path: "/api/admin/audit",
    columns: {
      Event: (/** @type {AuditRecord} */ { event, action }) => [
        badge(event, FAILURES.includes(event) ? "bad" : event === "REAUTH_SUCCESS" ? "good" : "plain"),
        action && !event.endsWith(action) && h("p", { class: "hint" }, action),
      ],
      Time: (record) => time(record.time),
      Actor: ({ actorId }) => actorId && addressOf(actorId),
      Target: ({ targetType, targetId }) => targetId && (targetType === "user" ? addressOf(targetId) : h("span", { class: "long-id", title: targetId }, targetId)),
      Actions: (record) => button("Details", () => showRecord(record), { class: "quiet small" }),
    },
    empty: (isFiltered) =>
      emptyState(
        "search",
        "No records found",
        isFiltered ? "Try fewer filters or a longer time." : "Sign-ins and changes will appear here.",
      ),
  });
  const chart = h("div");

  /** @param {import("../forms.js").Values} value */
  async function apply(value) {
    const filters = Object.fromEntries(FILTERS.map((name) => [name, value(name).trim()]));
    keepParameters(filters);
    if (filters.actor?.includes("@")) filters.actor = await idOf(filters.actor);
    // An application's own id for a target may look like an address.
    if (filters.target?.includes("@")) filters.target = await idOf(filters.target).catch(() => filters.target);
    fill(
      chart,
      loaded(() => reauthChart(filters)),
    );
    table.load(filters);
  }

  function clear() {
    for (const input of filterForm.querySelectorAll("input")) input.value = "";
    filterForm.requestSubmit();
  }

  const [events, actions] = [suggestions(EVENTS), suggestions(ACTIONS)];
  /** @param {string} label @param {import("../dom.js").Props} props */
  const filter = (label, props) =>
    field(label, label.toLowerCase(), { value: parameter(label.toLowerCase()), ...props });
  const filterForm = form(
    { submit: "Apply filters", onSubmit: apply, beside: button("Clear", clear) },
    h(
      "div",
      { class: "filters" },
      filter("Event", { list: events.id, placeholder: "Any" }),
      filter("Action", { list: actions.id, placeholder: "Any" }),
      filter("Actor", { placeholder: "Address or id" }),
      filter("Target", { placeholder: "Address or id" }),
      filter("From", { type: "date" }),
      filter("To", { type: "date" }),
    ),
    events,
    actions,
  );
  // Once the form is in the page, so that a bad filter in the address is reported like a typed one.
  queueMicrotask(() => filterForm.requestSubmit());
  return [
    heading("Audit log", "Who did what, newest first."),
    card(
      "Re-authentications",
      "Fourteen days, in UTC. The chart follows the Action, Actor, Target and To filters.",
      chart,
    ),
    h("search", { class: "card padded" }, filterForm),
    table.element,
  ];
}

/** @param {string[]} values */
const suggestions = (values) =>
  h(
    "datalist",
    { id: newId() },
    values.map((value) => h("option", { value })),
  );

/** @param {AuditRecord} record */
function showRecord({ event, time: at, action, actorId, targetId, ip, userAgent, tokenId, details }) {
  const facts = {
    Event: event,
    Time: at,
    Action: action,
    Actor: actorId,
    Target: targetId,
    "IP address": ip,
    Client: userAgent,
    Token: tokenId,
  };
  const dialog = modal(
    "Audit record",
    h(
      "dl",
      {},
      Object.entries(facts).flatMap(([name, value]) => (value ? [h("dt", {}, name), h("dd", {}, value)] : [])),
    ),
    Object.keys(details).length > 0 && h("pre", {}, stringifyJson(details, 2)),
    h(
      "div",
      { class: "buttons" },
      button("Close", () => dialog.close()),
    ),
  );
}
