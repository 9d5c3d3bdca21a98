// What a row of the trail opens to.

import { stringifyJson } from "../../client/json.js";
import { withQuery } from "../address.js";
import { asText } from "../details.js";
import { h } from "../dom.js";
import { loaded } from "../feedback.js";
import { readPages } from "../paging.js";
import { exactTime, factList } from "../parts.js";
import { entryOf, inWords, spelt, speltJson } from "../text.js";
import { changesOf, labelOf } from "./changes.js";
import { AUDIT, FAILURES } from "./events.js";
import { agencyName, listed, literal, userIn } from "./mentions.js";
import { mention, shown, telling } from "./phrases.js";
import { approvalsOf, methodInWords, reasonOf } from "./sentences.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

const RELATED_PAGES = 20;

/** @param {AuditRecord} record */
export function opened(record) {
  const changes = changesOf(record);
  const params = Object.entries(record.details.params ?? {});
  return [
    record.details.erased && h("p", { class: "notice" }, "Personal data has been erased from this record."),
    changes.length > 0 && section("Before and after", changeTable(record, changes)),
    params.length > 0 && section("Params", factList(params.map(([name, value]) => [h("bdi", {}, spelt(name)), valueOf(record, [name], value)]))),
    section("Details", facts(record)),
    section("Related records", loaded(() => related(record))),
    h("p", { class: "links" }, links(record)),
    h("details", {}, h("summary", {}, "Raw record"), h("pre", {}, speltJson(stringifyJson({ ...record, names: undefined }, 2)))),
  ];
}

/** @param {string} title @param {import("../dom.js").Children} content */
const section = (title, content) => h("div", { class: "stack close" }, h("h2", {}, title), content);

/** @param {AuditRecord} record @param {import("./changes.js").Change[]} changes */
function changeTable(record, changes) {
  const rows = changes.map(({ path, before, after }) => {
    /** @param {string} side @param {unknown} value */
    const cell = (side, value) => h("td", { "data-side": side }, value === undefined ? h("span", { class: "unsaid" }, "None") : h("div", { class: side.toLowerCase() }, valueOf(record, path, value)));
    return h("tr", {}, h("th", { scope: "row" }, h("bdi", {}, spelt(labelOf(path)))), cell("Before", before), cell("After", after));
  });
  const headings = ["Field", "Before", "After"].map((name) => h("th", { scope: "col" }, name));
  return h("table", { class: "changes", "aria-label": "Before and after" }, h("thead", {}, h("tr", {}, headings)), h("tbody", {}, rows));
}

/** @param {AuditRecord} record @param {string[]} path @param {unknown} value */
function valueOf(record, path, value) {
  const isOurs = record.targetType !== "custom" && path[0] !== "attributes";
  const name = path.at(-1) ?? "";
  if (isOurs && /^(ownerId|newOwnerId|approvers|userIds)$/.test(name) && path[0] !== "customActions") return shown(listed([value].flat().map((id) => userIn(record, String(id)))));
  if (isOurs && path.length === 1 && /^(role|status)$/.test(name)) return inWords(String(value));
  // A template or a prompt is easier to compare in its own lines.
  const lines = isOurs && typeof value === "string" && value ? value.split("\n") : [asText(value)];
  return h("bdi", { class: "value" }, lines.map(spelt).join("\n"));
}

/** @param {AuditRecord} record */
function facts(record) {
  const { time, summary, ip, userAgent, details } = record;
  const approvals = approvalsOf(record).map((vote) => h("p", {}, mention(userIn(record, vote.id, vote)), vote.method && `, with ${methodInWords(vote.method)}`, vote.at && [", ", exactTime(vote.at)]));
  /** @param {unknown} text */
  const plain = (text) => typeof text === "string" && h("bdi", {}, spelt(text));
  return factList([
    ["When", exactTime(time)],
    ["What was shown", plain(summary)],
    ["Reason", plain(reasonOf(record))],
    ["Sent to", details.approvers && shown(listed(details.approvers.map((/** @type {string} */ id) => userIn(record, id))))],
    ["Approved by", approvals.length > 0 && approvals],
    ["Impersonated by", plain(details.impersonator)],
    ["Client address", ip],
    ["Browser", plain(userAgent)],
  ]);
}

/** @param {AuditRecord} record */
async function related(record) {
  /** @type {{items: AuditRecord[], isWhole: boolean}} */
  const { items, isWhole } = await readPages(AUDIT, { related: record.id, with: "names" }, RELATED_PAGES);
  if (isWhole && items.every(({ id }) => id === record.id)) return h("p", { class: "unsaid" }, "None.");
  const steps = items.toReversed().map((step) =>
    h("li", { class: entryOf(FAILURES, step.event) && "failure", "aria-current": step.id === record.id && "true" }, exactTime(step.time), telling(step)),
  );
  return [!isWhole && h("p", { class: "hint" }, "There may be earlier records than these."), h("ol", { class: "story", "aria-label": "Related records" }, steps)];
}

/** @param {AuditRecord} record */
function links(record) {
  const { targetId, targetType, actorId, details } = record;
  /** @param {Record<string, string>} filter @param {string} words @param {import("./mentions.js").Mention | null} whom */
  const link = (filter, words, whom) => h("a", { href: withQuery("/audit", filter) }, words, h("bdi", {}, spelt(whom?.text ?? "")));
  const target = targetId && (targetType === "agency" ? agencyName(record) : targetType === "request" ? literal("this request") : userIn(record, targetId, targetType === "user" ? details : {}));
  return [
    targetId && target && link(targetType === "user" ? { person: targetId } : { target: targetId }, "Everything about ", target),
    actorId && actorId !== targetId && link({ actor: actorId }, "Everything by ", actorId.startsWith("rbt_") ? literal(details.robot ?? actorId) : userIn(record, actorId)),
  ];
}
