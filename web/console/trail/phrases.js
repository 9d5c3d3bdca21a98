// Sentences of the trail as elements.

import { h } from "../dom.js";
import { badge, shortName, userLink } from "../parts.js";
import { entryOf, shortened, spelt } from "../text.js";
import { FAILURES } from "./events.js";
import { literal, say } from "./mentions.js";
import { approvalsOf, approversOf, proofOf, reasonOf, sentence, whyOf } from "./sentences.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */
/** @typedef {import("./mentions.js").Phrase} Phrase */

/** More than any address. */
const MAX_TEXT = 260;

/** @param {Phrase} phrase */
export const shown = (phrase) => phrase.flatMap((part) => (typeof part === "string" ? part : mention(part)));

/** @param {import("./mentions.js").Mention} mention @returns {(string | HTMLElement)[]} */
export function mention({ text, userId, name, mark }) {
  const words = h("bdi", { class: "mention" }, shortened(spelt(text), MAX_TEXT));
  const aside = name ? [" ", h("span", { class: "unsaid" }, "(", shortName(name), ")")] : [];
  return [userId ? userLink(userId, words) : words, ...aside, ...(mark ? [" ", badge(mark, "warn")] : [])];
}

/** A record's sentence, over a line of notes. @param {AuditRecord} record */
export function telling(record) {
  const [failure, reason, why] = [entryOf(FAILURES, record.event), reasonOf(record), whyOf(record)];
  // A lone approver is the subject of `request.approved`, and a rejection leaves no approval standing.
  const isApproved = record.event !== "request.rejected" && approvalsOf(record).length > (record.event === "request.approved" ? 1 : 0);
  const notes = [proofOf(record), isApproved && shown(say`Approved by ${approversOf(record)}`), reason && shown(say`Reason: “${literal(reason)}”`), why && spelt(why)];
  return h(
    "div",
    { class: "telling" },
    h("p", {}, failure && [badge(failure, "bad"), " "], shown(sentence(record))),
    h("ul", { class: "notes" }, notes.map((note) => note && h("li", {}, note))),
  );
}
