// What a sentence of the trail is made of: its own words, and the people and things that a record mentions.

import { entryOf, spelt } from "../text.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

/**
 * Text from outside, which must not pass for the sentence's own words.
 * @typedef {object} Mention
 * @property {string} text
 * @property {string} [userId] Whose page it leads to.
 * @property {string | null} [name]
 * @property {"Deleted" | "Erased"} [mark]
 */

/** @typedef {(string | Mention)[]} Phrase */

/** Joins words, mentions and phrases. Anything empty is left out. @param {TemplateStringsArray} words @param {...(Phrase | Mention | string | false | null | undefined)} parts @returns {Phrase} */
export const say = (words, ...parts) => words.flatMap((word, index) => [word, parts[index]].flat()).flatMap((part) => (part ? [part] : []));

/** @param {unknown} value @returns {Mention | null} */
export const literal = (value) => (value == null || value === "" ? null : { text: String(value) });

/** @param {Phrase} phrase */
export const plainText = (phrase) => phrase.map((part) => (typeof part === "string" ? part : spelt(part.text) + aside(part))).join("");

/** @param {Mention} mention */
function aside({ name, mark }) {
  const notes = [name && spelt(name), mark?.toLowerCase()].filter(Boolean);
  return notes.length ? ` (${notes.join(", ")})` : "";
}

/** @param {(Phrase | Mention)[]} items @returns {Phrase} */
export const listed = (items) => items.flatMap((item, index) => say`${index > 0 && (index === items.length - 1 ? " and " : ", ")}${item}`);

/** By address first, because anyone can take any name. @param {import("../types.js").Person} person @returns {Mention} */
export function mentionOf({ id, email, name, deleted, erased }) {
  return { text: email ?? id, userId: id, name, mark: erased ? "Erased" : deleted ? "Deleted" : undefined };
}

/** @param {AuditRecord} record @param {string} id @param {{email?: string, name?: string}} [then] What the record itself holds of them. @returns {Mention} */
export function userIn({ names = {} }, id, then = {}) {
  return mentionOf(entryOf(names, id) ?? { id, email: then.email, name: then.email && then.name });
}

/** @param {AuditRecord} record */
export const targetUser = (record) => (record.targetId ? userIn(record, record.targetId, record.details) : "a user");

/** The one or several whom an action is on. @param {AuditRecord} record @returns {Phrase} */
export function targetUsers(record) {
  const ids = record.targetId ? null : record.details.params?.userIds;
  if (!Array.isArray(ids)) return say`${targetUser(record)}`;
  return ids.length > 3 ? [`${ids.length} users`] : listed(ids.map((id) => userIn(record, id)));
}

/** @param {AuditRecord} record @returns {Mention | null} */
export const agencyName = ({ names = {}, targetId, details }) => literal(entryOf(names, targetId ?? "")?.name ?? details.name ?? details.new?.name ?? targetId);

/** @param {AuditRecord} record */
export const targetAgency = (record) => (record.targetId ? say`the agency ${agencyName(record)}` : ["an agency"]);

/** Whoever acted, to begin a sentence with. @param {AuditRecord} record @returns {Phrase} */
export function actor(record) {
  const { actorId, targetId, event, details } = record;
  if (actorId?.startsWith("rbt_") || (!actorId && details.robot)) return say`The robot ${literal(details.robot ?? actorId)}`;
  if (event.startsWith("operator.")) return ["The operator"];
  if (!actorId) return details.app ? say`The application ${literal(details.app)}` : ["Someone"];
  const who = userIn(record, actorId, actorId === targetId ? details : {});
  if (details.impersonator) return say`${who}, impersonated by ${literal(details.impersonator)},`;
  // A request's records all name its application, also those of its approvers.
  return details.app && details.keyId ? say`${who}, a user of ${literal(details.app)},` : [who];
}
