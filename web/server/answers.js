// What both guards need in order to call Countersign and to judge its answer.
import { LongNumber, stringifyJson } from "../client/json.js";

/**
 * @typedef {object} Intent What the person approves.
 * @property {string} action A key of `customActions`.
 * @property {string | number | bigint | null} [target]
 * @property {Record<string, unknown>} [params] Audited as given, so give `true` for a secret.
 */

/** @typedef {{id: string, email: string, method: string, at: string}} Approver */

/** It outlasts Countersign's own deadline. */
export const TIMEOUT_MS = 25_000;

/** @param {string} baseUrl @param {string} [name] What the adopter calls it. */
export function checkedBase(baseUrl, name = "baseUrl") {
  const url = URL.canParse(baseUrl) ? new URL(baseUrl) : undefined;
  if (url?.protocol === "https:" || (url?.protocol === "http:" && ["localhost", "127.0.0.1", "[::1]"].includes(url.hostname))) {
    return url.origin + url.pathname.replace(/\/+$/, "");
  }
  throw new TypeError(`${name} must be Countersign's https URL, or an http one on localhost.`);
}

/** @param {number} timeoutMs */
export function checkTimeout(timeoutMs) {
  if (!Number.isInteger(timeoutMs) || timeoutMs <= 0) throw new TypeError("timeoutMs must be a whole number above 0.");
}

/** @param {Record<string, string | null | undefined>} headers @returns {Record<string, string>} */
export const present = (headers) => Object.fromEntries(Object.entries(headers).flatMap(([name, value]) => (value ? [[name, value]] : [])));

/** @param {unknown[]} values */
export const areText = (...values) => values.every((value) => typeof value === "string" && value !== "");

/** Whether it is one of Countersign's own errors. @param {number} status @param {any} answer */
export const isRefusal = (status, answer) => status >= 400 && status < 600 && areText(answer?.error, answer?.message);

/**
 * Throws for what JSON would write as `{}` or `null` whatever it holds, since one approval would then cover any value.
 * @param {unknown} value @param {string} path
 */
export function checkShowable(value, path) {
  const isObject = typeof value === "object" && value !== null;
  if (isObject && "toJSON" in value && !(value instanceof Date && Number.isNaN(value.getTime()))) return;
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  const isShowable = isObject ? ["Object", "Array"].includes(kind) : kind === "Number" ? Number.isFinite(value) : !["function", "symbol"].includes(typeof value);
  if (!isShowable) throw new TypeError(`${path} cannot be shown for approval: JSON cannot hold this ${kind}. Give text, finite numbers, lists and plain objects.`);
  for (const [name, part] of isObject ? Object.entries(value) : []) checkShowable(part, `${path}.${name}`);
}

/** @param {any} answer @param {Intent} sent As it was parsed back from the request's body. */
export const isAbout = (answer, { action, target, params }) =>
  areText(answer.action) && canonical([answer.action, answer.target, answer.params]) === canonical([action, target ?? null, params ?? {}]);

/** JSON with sorted keys, since Countersign does not keep their order. @param {unknown} value @returns {string} */
export function canonical(value) {
  if (!value || typeof value !== "object" || value instanceof LongNumber) return stringifyJson(value);
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  return `{${Object.entries(value).map(([name, part]) => `${JSON.stringify(name)}:${canonical(part)}`).sort()}}`;
}
