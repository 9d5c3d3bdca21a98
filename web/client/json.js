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

/** Sets a number apart from every string in `json` while it travels as one. @returns {string} */
function markFor(json = "") {
  const mark = `${Math.random()}:`.slice(2);
  return json.includes(mark) ? markFor(json) : mark;
}

const digits = (/** @type {string} */ number) => number.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "");

/** @param {string} token */
function fits(token) {
  const kept = String(Number(token));
  return token[0] === '"' || (/[.e]|^-0$/i.test(token) ? digits(kept) === digits(token) : kept === token);
}

/** @param {string} text @param {(digits: string) => unknown} [long] @returns {any} */
export function parseJson(text, long = (number) => new LongNumber(number)) {
  const plain = JSON.parse(text);
  if ((text.match(TOKENS) ?? []).every(fits)) return plain;
  const mark = markFor(JSON.stringify(plain));
  const marked = text.replace(TOKENS, (token) => (fits(token) ? token : `"${mark}${token}"`));
  return JSON.parse(marked, (_, value) => (typeof value === "string" && value.startsWith(mark) ? long(value.slice(mark.length)) : value));
}

/** It also takes a `BigInt`. @param {unknown} value @param {number} [indent] */
export function stringifyJson(value, indent) {
  let mark = "";
  /** @this {any} @param {string} key @param {unknown} part */
  function marked(key, part) {
    return this[key] instanceof LongNumber || typeof this[key] === "bigint" ? mark + this[key] : part;
  }
  mark = markFor(JSON.stringify(value, marked));
  return JSON.stringify(value, marked, indent)?.replace(new RegExp(`"${mark}(.*?)"`, "g"), "$1");
}
