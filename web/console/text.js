// Users' text, made safe to set beside other text.

/** What a reader would obey rather than show: controls, breaks and changes of direction. The command spells out the same. */
const LAYOUT = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** @type {Record<string, string | undefined>} */
const SHORT = { "\t": "\\t", "\r": "\\r", "\n": "\\n" };

/** @param {string} character */
const hex = (character) => character.charCodeAt(0).toString(16);

/** @param {string} text */
export const spelt = (text) => text.replace(LAYOUT, (character) => SHORT[character] ?? `\\u{${hex(character)}}`);

/** The same with JSON's own escapes, so that it still parses. A line break in JSON is never within a value. @param {string} json */
export const speltJson = (json) => json.replace(LAYOUT, (character) => (character === "\n" ? character : `\\u${hex(character).padStart(4, "0")}`));

/** @param {string} text @param {number} most Characters, with the mark of the cut. */
export function shortened(text, most) {
  const characters = [...text];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : text;
}

/** @param {number} count @param {string} noun One whose plural ends in s. */
export const counted = (count, noun) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

/** An entry of a table whose key comes from outside, and so could be "constructor". @template Value @param {Record<string, Value>} table @param {string} key */
export const entryOf = (table, key) => (Object.hasOwn(table, key) ? table[key] : undefined);

/** @type {Record<string, string>} */
const NAMES = {
  pm: "Project manager",
  tech: "Technician",
  totp: "Authenticator app",
  reauthentication: "Re-authentication code",
  reauth_blocked: "Re-authentication blocked",
  failed_attempts: "Warning of failed attempts",
  approvers_notice: "Notice to approvers",
};

/** A role, state, factor or mail as people would write it. @param {string} key */
export const inWords = (key) => entryOf(NAMES, key) ?? key.replace(/[_-]/g, " ").replace(/^./, (first) => first.toUpperCase());
