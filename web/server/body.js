// Turns the bytes of a body or a query into the values that a handler would read from them.
import { parseJson } from "../client/json.js";

/** @typedef {(name: string) => string | null | undefined} HeaderOf */

/**
 * @typedef {object} Body An empty body has none of these.
 * @property {[string, FormDataEntryValue][]} [form] A form's fields and files, in order.
 * @property {unknown} [value] Parsed JSON, what a framework's parser has made, or a server action's input.
 * @property {Uint8Array<ArrayBuffer>} [bytes] A body that is neither, or that could be read in more than one way.
 * @property {string} [type] The content type of a body that is no form.
 */

/** A guard holds a body in memory while it reads it. */
const MAX_BODY_BYTES = 50_000_000;
const URL_ENCODED = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data";
/** Half of a surrogate pair, which no decoding can give. */
const UNDECODABLE = "\udc00";
const JSON_STRINGS = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?/g;

/** The call cannot be bound to an approval, so it is refused before anyone is asked. */
export class UnboundCall extends Error {
  /** @param {number} status @param {string} code @param {string} message */
  constructor(status, code, message) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/** @param {HeaderOf} header */
export const mediaTypeOf = (header) => (header("content-type") ?? "").split(";")[0].trim().toLowerCase();

/** @param {string} mediaType */
export const isFormType = (mediaType) => mediaType === URL_ENCODED || mediaType === MULTIPART;

/** @param {number} bytes How much of a body has been read. */
export function checkBodySize(bytes) {
  if (bytes <= MAX_BODY_BYTES) return;
  const message = "A guarded call can carry at most 50 MB. Upload the file first, and guard the call that names it.";
  throw new UnboundCall(413, "payload_too_large", message);
}

/** @param {Uint8Array<ArrayBuffer>} bytes @param {HeaderOf} header @returns {Promise<Body>} */
export async function parseBody(bytes, header) {
  const [contentType, mediaType] = [header("content-type") ?? "", mediaTypeOf(header)];
  if (bytes.length === 0) return {};
  const unparsed = { bytes, type: contentType };
  if (header("content-encoding") || /charset\s*=(?!\s*"?utf-?8"?\s*(;|$))/i.test(contentType)) return unparsed;
  // A handler can read JSON whatever the content type says, and would then see other values than the form's.
  if (isFormType(mediaType) && /^\s*[{["]/.test(new TextDecoder().decode(bytes))) return unparsed;
  try {
    if (mediaType === MULTIPART) {
      return { form: [...(await new Response(bytes, { headers: { "content-type": contentType } }).formData())] };
    }
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    if (mediaType !== URL_ENCODED) return { value: parseStrictly(text), type: mediaType };
    const form = parsePairs(text);
    return form.flat().some((part) => part.endsWith(UNDECODABLE)) ? unparsed : { form };
  } catch (error) {
    if (error instanceof UnboundCall) throw error;
    return unparsed;
  }
}

/** The names and values of a query or a form. @param {string} text @returns {[string, string][]} */
export function parsePairs(text) {
  return text.replaceAll("+", " ").split("&").filter(Boolean).map((pair) => {
    const [name, ...value] = pair.split("=");
    return [percentDecode(name), percentDecode(value.join("="))];
  });
}

/**
 * Text that is not UTF-8 stays encoded, and is marked. `URLSearchParams` would give one result for many.
 * @param {string} text
 */
export function percentDecode(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text + UNDECODABLE;
  }
}

/** Parsers disagree about which value of a repeated key counts, so such JSON is refused. @param {string} text */
function parseStrictly(text) {
  const value = parseJson(text);
  let unmatchedKeys = 0;
  for (const [, colon] of text.matchAll(JSON_STRINGS)) if (colon) unmatchedKeys++;
  for (const unvisited = [JSON.parse(text)]; unvisited.length > 0; ) {
    const next = unvisited.pop();
    const parts = next && typeof next === "object" ? Object.values(next) : [];
    if (!Array.isArray(next)) unmatchedKeys -= parts.length;
    for (const part of parts) unvisited.push(part);
  }
  if (unmatchedKeys) throw new UnboundCall(400, "invalid_request", "An object in the body has the same key twice.");
  return value;
}
