// What both guards need in order to sit in a framework.

/** @typedef {Request | {req: {raw: Request}}} FetchStyle A `Request`, or Hono's context. */

const BODY_READERS = ["arrayBuffer", "blob", "body", "bytes", "formData", "json", "text"];

/** @param {FetchStyle} first */
export const requestOf = (first) => ("req" in first ? first.req.raw : first);

/**
 * The same, but a body that is read from it can be read again. Hono keeps one by itself. A plain clone of a request
 * would lose what a subclass adds.
 * @template {FetchStyle} First
 * @param {First} first
 * @returns {First}
 */
export function rereadable(first) {
  if ("req" in first) return first;
  const request = requestOf(first);
  return new Proxy(first, {
    get(_, key) {
      const source = BODY_READERS.includes(String(key)) ? request.clone() : request;
      const value = Reflect.get(source, key);
      return typeof value === "function" ? value.bind(source) : value;
    },
  });
}

/**
 * Express's request, but it throws if it is asked for a body that nothing has parsed yet. Otherwise the person would
 * approve no values, and a later parser would hand the handler any.
 * @param {any} request
 */
export function neverUnparsed(request) {
  const hasBody = Number(request.get("content-length")) > 0 || request.get("transfer-encoding");
  if (!hasBody || request.readableEnded || Object.keys(request.body ?? {}).length > 0) return request;
  return new Proxy(request, {
    get(_, key) {
      if (!["body", "file", "files"].includes(String(key))) return request[key];
      const message = `The intent reads a body of type ${request.get("content-type")} that is not parsed. Put its parser before the guard.`;
      throw Object.assign(new TypeError(message), { status: 415 });
    },
  });
}

/** Express takes some other values, such as `undefined` and "route", as leave to go on. @param {unknown} cause */
export const forExpress = (cause) => (cause instanceof Error ? cause : new Error("The guard failed.", { cause }));
