// The pages that take a plain form to the approval page and back. The form waits in the tab's session storage, so the
// server keeps nothing, and it returns as the POST that it was, with the application's own CSRF token. The
// request's id rides in the `Referer`, because in the query or the form it would change what the application reads.

/** @typedef {[name: string, value: string | {name: string, type: string, base64: string}]} Field */
/** @typedef {{status: number, headers: Record<string, string>, body: string}} Answer */

/** What a browser's session storage is sure to hold, once files are in base64. */
export const MAX_FORM_BYTES = 3_000_000;

// The Python package serves the same script, and a test holds the two together.
const SCRIPT = `
const key = "countersign.form", { go, request, fields, back } = document.body.dataset;
const say = (text) => (document.querySelector("p").textContent = text);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
document.querySelector("button").onclick = () => history.back();
try {
  if (go) {
    sessionStorage.setItem(key, JSON.stringify({ action: location.href, request, ...JSON.parse(fields) }));
    location.replace(go);
  } else if (back) {
    const kept = JSON.parse(sessionStorage.getItem(key));
    sessionStorage.removeItem(key);
    if (!kept) say("There is nothing to finish in this tab. Start again.");
    else {
      const form = make("form", { method: "post", action: kept.action, enctype: kept.enctype, hidden: true });
      document.body.append(form);
      for (const [name, value] of kept.fields) {
        const isText = typeof value === "string", files = new DataTransfer();
        if (!isText && value.name) {
          const bytes = Uint8Array.from(atob(value.base64), (character) => character.charCodeAt(0));
          files.items.add(new File([bytes], value.name, { type: value.type }));
        }
        const input = make("input", isText ? { type: "hidden", name, value } : { type: "file", name, files: files.files });
        Element.prototype.append.call(form, input);
      }
      history.replaceState(null, "", "?countersign=" + kept.request);
      HTMLFormElement.prototype.submit.call(form);
    }
  }
} catch {
  say("This browser could not keep the form while you approve it. Nothing was done.");
}
`;
const SCRIPT_SHA256 = "qhl3HumMBv9KJDNYzh50k26jfmnELB/r/dGmw4GyBNU=";

const HEADERS = {
  "content-type": "text/html; charset=utf-8",
  "cache-control": "no-store",
  "content-security-policy": `default-src 'none'; script-src 'sha256-${SCRIPT_SHA256}'; base-uri 'none'; frame-ancestors 'none'`,
};

/** @param {string} text */
const escape = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

/** @param {number} status @param {string} message @param {Record<string, string>} [data] @returns {Answer} */
export function page(status, message, data = {}) {
  const attributes = Object.entries(data).map(([name, value]) => ` data-${name}="${escape(value)}"`);
  const body = `<!doctype html><html lang="en"><meta name="viewport" content="width=device-width"><meta name="color-scheme" content="light dark">
<meta name="referrer" content="same-origin"><title>Approval</title><body${attributes.join("")}><main><p>${escape(message)}</p><button>Go back</button></main><script>${SCRIPT}</script>`;
  return { status, headers: HEADERS, body };
}

/** @param {{id: string, url: string}} request @param {string} contentType @param {Field[]} fields */
export function leaving({ id, url }, contentType, fields) {
  const form = JSON.stringify({ enctype: contentType.split(";")[0].trim(), fields });
  return page(403, "Taking you to the approval page…", { go: url, request: id, fields: form });
}

export const returning = () => page(200, "One moment…", { back: "1" });

/** @param {Iterable<[string, FormDataEntryValue]>} form @returns {Promise<Field[]>} */
export async function fieldsOf(form) {
  const file = async (/** @type {File} */ value) => {
    const bytes = Array.from(new Uint8Array(await value.arrayBuffer()), (byte) => String.fromCharCode(byte));
    return { name: value.name, type: value.type, base64: btoa(bytes.join("")) };
  };
  return Promise.all([...form].map(async ([name, value]) => /** @type {Field} */ ([name, typeof value === "string" ? value : await file(value)])));
}

/** @param {any} request @returns {Promise<Field[] | undefined>} Nothing if the form cannot be had whole. */
export async function fieldsOfExpress(request) {
  if (request.readableEnded) {
    // As Multer leaves them.
    const files = [request.file ?? [], Object.values(request.files ?? {})].flat(2);
    if (typeof request.body !== "object" || !files.every((file) => file.buffer)) return undefined;
    const carried = await fieldsOf(files.map((file) => [file.fieldname, new File([file.buffer], asSent(file.originalname), { type: file.mimetype })]));
    return [...fieldsOfParsed(request.body), ...carried];
  }
  const chunks = [];
  let bytes = 0;
  for await (const chunk of request) if ((bytes += chunk.length) <= MAX_FORM_BYTES) chunks.push(chunk);
  if (bytes > MAX_FORM_BYTES) return undefined;
  return fieldsOf(await new Response(new Blob(chunks), { headers: { "content-type": request.get("content-type") } }).formData());
}

/** By default Multer reads a file's name as Latin-1, though a browser writes UTF-8. @param {string} name */
function asSent(name) {
  const text = new TextDecoder().decode(Uint8Array.from(name, (character) => character.charCodeAt(0)));
  return /[\u0100-\uffff]/.test(name) || text.includes("\ufffd") ? name : text;
}

/** A form that Express has parsed, in a spelling that it parses alike. @param {unknown} value @returns {Field[]} */
function fieldsOfParsed(value, name = "") {
  if (!value || typeof value !== "object") return [[name, String(value)]];
  // Only the extended parser makes anything but text and lists of two texts or more, and it reads brackets.
  const isRepeated = Array.isArray(value) && value.length > 1 && value.every((part) => typeof part === "string");
  return Object.entries(value).flatMap(([key, part]) => fieldsOfParsed(part, isRepeated ? name : name ? `${name}[${key}]` : key));
}
