// Lines of CSV in which users' text stays text, by the rules of `countersign audit --format csv`.

import { stringifyJson } from "../client/json.js";
import { spelt, speltJson } from "./text.js";

/** Without it, Excel reads the file in the system's own encoding. */
export const BYTE_ORDER_MARK = "\ufeff";

/** Wherever a spreadsheet could begin a formula. In many locales it also starts a new cell at each semicolon. */
const FORMULA = /(?<=^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

/** @param {unknown[]} values Anything but text is written as JSON. */
export const csvLine = (values) => `${values.map(cell).join(",")}\r\n`;

/** @param {unknown} value */
function cell(value) {
  if (value == null) return "";
  const text = (typeof value === "string" ? spelt(value) : speltJson(stringifyJson(value))).replace(FORMULA, "'");
  return /[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
