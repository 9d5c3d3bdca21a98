// What both guards need in order to call Countersign and to judge its answer.
import { LongNumber, stringifyJson } from "../client/json.js";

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

/**
 * Whether it is one of Countersign's own errors. A proxy's JSON may have the same fields, but with words for the code.
 * @param {number} status @param {any} answer
 */
export const isRefusal = (status, answer) =>
  status >= 400 && status < 600 && areText(answer?.error, answer?.message) && /^[a-z_]+$/.test(answer.error);

/** @param {{status: string}} request */
export const isOpen = ({ status }) => status === "pending" || status === "approved";

/** A user agent that `fetch` accepts as a header. @param {string | null | undefined} userAgent */
export const printable = (userAgent) => userAgent?.replace(/[^ -~]/g, "?");

/** @param {any} answer @param {import("./intent.js").Intent} sent As it was parsed back from the request's body. */
export const isAbout = (answer, { action, target, params }) =>
  areText(answer.action) && canonical([answer.action, answer.target, answer.params]) === canonical([action, target ?? null, params ?? {}]);

/** JSON with sorted keys, since Countersign does not keep their order. @param {unknown} value @returns {string} */
export function canonical(value) {
  if (typeof value === "string") return JSON.stringify(value);
  if (!value || typeof value !== "object" || value instanceof LongNumber) return stringifyJson(value);
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  return `{${Object.entries(value).map(([name, part]) => `${JSON.stringify(name)}:${canonical(part)}`).sort()}}`;
}
