// The intent that an adopter gives: the checks that it must pass, and the param that a guard adds to it.
import { LongNumber } from "../client/json.js";

/**
 * @typedef {object} Intent What the person approves. No part of it may be `undefined`.
 * @property {string} action A key of `customActions`.
 * @property {string | number | bigint | null} [target]
 * @property {Record<string, unknown>} [params] Values for the summary, the mail, the rules and the audit trail.
 */

/** The param in which a guard binds all that the call carries. */
export const CALL_PARAM = "$call";

/** The name of a value's built-in type, such as "Object", "Array" or "Map". @param {unknown} value */
export const kindOf = (value) => Object.prototype.toString.call(value).slice("[object ".length, -1);

/**
 * Throws a `TypeError` for any mistake that would let one approval cover other values. It gives the intent's params.
 * @param {any} intent
 * @param {string} extraField The one other field that this kind of intent may have.
 * @returns {Record<string, unknown>}
 */
export function checkIntent(intent, extraField) {
  const fields = ["action", "target", "params", extraField];
  if (kindOf(intent) !== "Object") throw new TypeError(`An intent must be an object, with ${fields.join(", ")}.`);
  for (const name of Object.keys(intent)) {
    if (!fields.includes(name)) throw new TypeError(`intent.${name} is not one of ${fields.join(", ")}.`);
  }
  for (const name of ["action", "target", "params"]) {
    if (name in intent) checkShowable(intent[name], `intent.${name}`);
  }
  const params = asWritten(intent.params) ?? {};
  if (kindOf(params) !== "Object") throw new TypeError("intent.params must be an object.");
  return params;
}

/** The approval as a handler gets it. @template {{params: object}} Approval @param {Approval} approval */
export function withoutCall(approval) {
  const params = Object.entries(approval.params).filter(([name]) => name !== CALL_PARAM);
  return { ...approval, params: Object.fromEntries(params) };
}

/** What JSON writes in place of a value that has a `toJSON`. An invalid date would become `null`. @param {any} value */
function asWritten(value) {
  if (value instanceof Date && Number.isNaN(value.getTime())) return NaN;
  return typeof value?.toJSON === "function" ? value.toJSON() : value;
}

/**
 * Throws for what JSON would leave out, or write as `{}` or `null` whatever it holds.
 * @param {unknown} given @param {string} path
 */
function checkShowable(given, path) {
  if (given instanceof LongNumber || typeof given === "bigint") return;
  const value = asWritten(given);
  const kind = kindOf(value);
  if (value === undefined) {
    throw new TypeError(`${path} is undefined, so one approval would cover any. Check its spelling, or give null.`);
  } else if (Number.isInteger(value) && !Number.isSafeInteger(value)) {
    throw new TypeError(`${path} may have been rounded, since it is above 2^53. Give it as text or as a BigInt.`);
  } else if (kind === "Object" || kind === "Array") {
    // Unlike `Object.entries`, an array's own `entries` also visits its holes.
    const parts = Array.isArray(value) ? value.entries() : Object.entries(value);
    for (const [name, part] of parts) checkShowable(part, `${path}.${name}`);
  } else if (!["String", "Boolean", "Null"].includes(kind) && !Number.isFinite(value)) {
    const advice = "Give text, finite numbers, lists and plain objects.";
    throw new TypeError(`${path} cannot be shown for approval: JSON cannot hold this ${kind}. ${advice}`);
  }
}
