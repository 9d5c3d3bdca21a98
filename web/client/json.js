// JSON in which no number is rounded.

const TOKENS = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** A number with more digits than JavaScript holds. `String(number)` has them all. */
export class LongNumber {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  /** @param {string} hint */
  [Symbol.toPrimitive](hint) {
    return hint === "number" ? Number(this.text) : this.text;
  }

  toJSON() {
    return /** @type {any} */ (JSON).rawJSON?.(this.text) ?? this.text;
  }
}

/** Sets a number apart from every string while it travels as one. */
const newMark = () => `${crypto.getRandomValues(new Uint32Array(4)).join("")}:`;

const digits = (/** @type {string} */ number) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");

/** @param {string} number */
function fits(number) {
  const kept = String(Number(number));
  return /[.e]|^-0$/i.test(number) ? digits(kept) === digits(number) : kept === number;
}

/** @param {string} text @param {(digits: string) => unknown} [long] @returns {any} */
export function parseJson(text, long = (number) => new LongNumber(number)) {
  const [plain, mark] = [JSON.parse(text), newMark()];
  const marked = text.replace(TOKENS, (token) => (token[0] === '"' || fits(token) ? token : `"${mark}${token}"`));
  if (marked === text) return plain;
  return JSON.parse(marked, (_, value) => (typeof value === "string" && value.startsWith(mark) ? long(value.slice(mark.length)) : value));
}

/** It also takes a `BigInt`. @param {unknown} value @param {number} [indent] */
export function stringifyJson(value, indent) {
  const mark = newMark();
  /** @this {any} @param {string} key @param {unknown} part */
  function marked(key, part) {
    return this[key] instanceof LongNumber || typeof this[key] === "bigint" ? mark + this[key] : part;
  }
  return JSON.stringify(value, marked, indent)?.replace(new RegExp(`"${mark}(.*?)"`, "g"), "$1");
}
