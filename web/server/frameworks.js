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

/** Express takes some other values, such as `undefined` and "route", as leave to go on. @param {unknown} cause */
export const forExpress = (cause) => (cause instanceof Error ? cause : new Error("The guard failed.", { cause }));
