// Reads a call from each framework's request, and leaves its body for the handler to read again.
import { UnboundCall, checkBodySize, isFormType, mediaTypeOf, parseBody } from "./body.js";
import { requestOf } from "./frameworks.js";
import { kindOf } from "./intent.js";

/** @typedef {import("./body.js").Body} Body */
/** @typedef {import("./body.js").HeaderOf} HeaderOf */
/** @typedef {import("./call.js").Call} Call */

/** @param {string} advice */
const unseen = (advice) =>
  new UnboundCall(500, "misconfigured", `The guard cannot see the body, because something else has read it. ${advice}`);

/** @param {any} input @param {HeaderOf} [header] @returns {Call} */
export function callOfAction(input, header) {
  const body = kindOf(input) === "FormData" ? { form: [...input] } : { value: input };
  return { hosts: header && hostsIn(header), body };
}

/** @param {import("./frameworks.js").FetchStyle} first @returns {Promise<Call>} */
export async function callOfFetch(first) {
  const request = requestOf(first);
  const { host, pathname, search } = new URL(request.url);
  /** @type {HeaderOf} */
  const header = (name) => request.headers.get(name);
  const body = request.bodyUsed ? await bodyKeptByHono(first, header) : await parseBody(await copyOf(request), header);
  return { method: request.method, hosts: [host, ...hostsIn(header)], url: pathname + search, body };
}

/** Express's `hostname` follows its setting `trust proxy`. @param {any} request @returns {Promise<Call>} */
export async function callOfExpress(request) {
  const { method, hostname, originalUrl } = request;
  return { method, hosts: [hostname], url: originalUrl, body: await bodyOfExpress(request) };
}

/** @param {HeaderOf} header */
const hostsIn = (header) => [header("host"), header("x-forwarded-host")];

/** @param {Request} request */
async function copyOf(request) {
  const reader = request.clone().body?.getReader();
  const chunks = [];
  for (let size = 0, next; (next = await reader?.read()) && !next.done; ) {
    checkBodySize((size += next.value.length));
    chunks.push(next.value);
  }
  return joined(chunks);
}

/** @param {BlobPart[]} chunks */
const joined = async (chunks) => new Uint8Array(await new Blob(chunks).arrayBuffer());

/** Hono keeps a body that was read through its `c.req`. @param {any} first @param {HeaderOf} header */
async function bodyKeptByHono({ req }, header) {
  const [keptAs] = Object.keys(req?.bodyCache ?? {});
  if (!keptAs) throw unseen("Before the guard, read only a clone of the request.");
  if (keptAs === "formData") return { form: [...(await req.formData())] };
  return parseBody(new Uint8Array(await req.arrayBuffer()), header);
}

/** @param {any} request @returns {Promise<Body>} */
async function bodyOfExpress(request) {
  /** @type {HeaderOf} */
  const header = (name) => request.get(name);
  // HTTP/2 needs neither header.
  const mayHaveBody =
    Number(header("content-length")) > 0 || header("transfer-encoding") || request.httpVersionMajor > 1;
  const isRead = request.readableEnded || (request.readableDidRead && !putBack.has(request));
  const bytes = mayHaveBody && !isRead ? await peek(request) : undefined;
  if (bytes?.length) return parseBody(bytes, header);

  const { body } = request;
  const type = mediaTypeOf(header);
  // Express 4 sets `{}` on a request that its parsers skip. Multer's own empty object has no prototype.
  const isPlaceholder = body?.constructor === Object && Object.keys(body).length === 0 && !/json|urlencoded/.test(type);
  if (body === undefined || isPlaceholder) {
    if (request.readableDidRead) throw unseen("Put the guard before that, or after a parser that sets req.body.");
    return {};
  }
  // `express.raw` and `express.text` leave the parsing to the handler.
  if (body instanceof Uint8Array || (typeof body === "string" && !type.includes("json"))) {
    return parseBody(await joined([/** @type {BlobPart} */ (body)]), header);
  }
  const files = [request.file ?? [], Object.values(request.files ?? {})].flat(2);
  return { value: body, type: isFormType(type) ? undefined : type, form: await Promise.all(files.map(fileOfMulter)) };
}

/** The requests whose stream was read by `peek`, which a second guard on the same route may therefore read again. */
const putBack = new WeakSet();

/**
 * Reads a Node request's whole body, and puts it back for a parser that comes after the guard.
 * @param {any} request @returns {Promise<Uint8Array<ArrayBuffer>>}
 */
function peek(request) {
  return new Promise((resolve, reject) => {
    /** @type {Uint8Array<ArrayBuffer>[]} */
    const chunks = [];
    let size = 0;
    const stop = () => request.off("readable", onReadable).off("end", onReadable).off("close", onClose);
    const onClose = () => reject(new UnboundCall(400, "invalid_request", "The body did not arrive whole."));
    function onReadable() {
      try {
        for (let chunk; (chunk = request.read()) !== null; chunks.push(chunk)) checkBodySize((size += chunk.length));
      } catch (error) {
        stop().resume();
        return reject(error);
      }
      if (!request.complete) return;
      stop();
      // This must happen at once, because the stream ends in the next tick if it is still empty.
      for (const chunk of chunks.toReversed()) request.unshift(chunk);
      putBack.add(request);
      resolve(joined(chunks));
    }
    if (request.destroyed) return onClose();
    request.on("readable", onReadable).on("end", onReadable).on("close", onClose);
  });
}

/** @param {any} file As Multer leaves it, in memory or on disk. @returns {Promise<[string, File]>} */
async function fileOfMulter({ fieldname, originalname, mimetype, buffer, path }) {
  const fs = /** @type {any} */ (globalThis).process?.getBuiltinModule?.("node:fs");
  const content = fieldname && (buffer ?? (path && (await fs?.openAsBlob(path).catch(() => undefined))));
  if (!content) throw unseen("Put the guard before whatever stores the files.");
  return [fieldname, new File([content], asSent(originalname), { type: mimetype })];
}

/** By default Multer reads a file's name as Latin-1, though a browser writes UTF-8. @param {string} name */
function asSent(name) {
  const text = new TextDecoder().decode(Uint8Array.from(name, (character) => character.charCodeAt(0)));
  return /[\u0100-\uffff]/.test(name) || text.includes("\ufffd") ? name : text;
}
