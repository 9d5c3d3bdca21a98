// The trail's export: what its rows say, and then each record's own fields, named as by `countersign audit`.

import { entryOf } from "../text.js";
import { FAILURES } from "./events.js";
import { plainText } from "./mentions.js";
import { approversOf, reasonOf, sentence } from "./sentences.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */
/** @typedef {(record: AuditRecord) => unknown} Cell */

/** @type {(keyof AuditRecord)[]} */
const FIELDS = ["summary", "id", "event", "action", "actorId", "targetType", "targetId", "ip", "userAgent", "tokenId", "details"];

/** @param {"actorId" | "targetId"} field @returns {Cell} */
const nameOf = (field) => (record) => {
  const known = entryOf(record.names ?? {}, record[field] ?? "");
  return known?.email ?? known?.name;
};

/** @type {Record<string, Cell>} */
export const COLUMNS = {
  time: (record) => record.time,
  sentence: (record) => plainText(sentence(record)),
  failure: (record) => entryOf(FAILURES, record.event),
  actor: nameOf("actorId"),
  target: nameOf("targetId"),
  method: (record) => record.details.method,
  approvedBy: (record) => plainText(approversOf(record)),
  reason: reasonOf,
  ...Object.fromEntries(FIELDS.map((name) => [name, (/** @type {AuditRecord} */ record) => record[name]])),
};
