// The pages that take a plain form to the approval page and back. The form waits in the tab's session storage, so the
// server keeps nothing, and it returns as the POST that it was, with the application's own CSRF token. Browsers write
// that storage to disk, so the form is encrypted, under a key that the guard gives only while the request is open. The
// request's id rides in the `Referer`, because in the query or the form it would change what the application reads.

/** @typedef {[name: string, value: string | {name: string, type: string, base64: string}]} Field */
/** @typedef {{status: number, headers: Record<string, string>, body: string}} Answer */

/** What a browser's session storage is sure to hold, once files are in base64. */
export const MAX_FORM_BYTES = 3_000_000;

// The Python package serves the same script, and a test holds the two together.
const SCRIPT = `
const KEPT = "countersign.form", CIPHER = "AES-GCM", IV_BYTES = 12;
const { go, request, key, fields, back, ended } = document.body.dataset;
const say = (text) => (document.querySelector("p").textContent = text);
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const toLatin1 = (bytes) => Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join("");
const fromLatin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));
const importKey = (usage) => crypto.subtle.importKey("raw", fromLatin1(atob(key)), CIPHER, false, [usage]);

document.querySelector("button").onclick = () => history.back();
if (go) leave().catch(() => say("This browser could not keep the form while you approve it. Nothing was done."));
if (back || ended || (key && !go)) {
  comeBack().catch(() => say("The form could not be restored, as after a new sign-in. Nothing was done. Start again."));
}

async function leave() {
  const iv = crypto.getRandomValues(new Uint8Array(IV_BYTES));
  const plaintext = new TextEncoder().encode(JSON.stringify({ action: location.href, ...JSON.parse(fields) }));
  const ciphertext = await crypto.subtle.encrypt({ name: CIPHER, iv }, await importKey("encrypt"), plaintext);
  sessionStorage.setItem(KEPT, request + " " + toLatin1(iv) + toLatin1(ciphertext));
  location.replace(go);
}

async function comeBack() {
  if (ended) return sessionStorage.removeItem(KEPT);
  const [, id, stored] = sessionStorage.getItem(KEPT)?.match(/^(req_[^ ]+) (.*)$/s) ?? [];
  if (!id || (key && id !== request)) return say("There is nothing to finish in this tab. Start again.");
  // The guard answers this address with the key, if the request is still open.
  if (back) return location.replace(location.href.split("#")[0] + "&countersign=" + id);
  sessionStorage.removeItem(KEPT);
  // A form that is submitted while the page is still loading takes this page's place in the history.
  const loading = document.body.appendChild(make("iframe", { hidden: true })).contentDocument.open();
  try {
    const [iv, ciphertext] = [stored.slice(0, IV_BYTES), stored.slice(IV_BYTES)].map(fromLatin1);
    const plaintext = await crypto.subtle.decrypt({ name: CIPHER, iv }, await importKey("decrypt"), ciphertext);
    post(JSON.parse(new TextDecoder().decode(plaintext)));
  } catch (error) {
    loading.close();
    throw error;
  }
}

function post({ action, enctype, fields }) {
  // A browser saves a page's fields and its POST body on disk, to restore the session. It leaves out the fields of a
  // form without autocomplete, and the body of one that has a password. This password has no name, so it is not sent.
  const form = make("form", { method: "post", action, enctype, hidden: true, autocomplete: "off" });
  form.append(make("input", { type: "password", value: "-", autocomplete: "one-time-code" }));
  document.body.append(form);
  for (const [name, value] of fields) {
    const isText = typeof value === "string", files = new DataTransfer();
    if (!isText && value.name) {
      files.items.add(new File([fromLatin1(atob(value.base64))], value.name, { type: value.type }));
    }
    const input = make("input", isText ? { type: "hidden", name, value } : { type: "file", name, files: files.files });
    Element.prototype.append.call(form, input);
  }
  history.replaceState(null, "", "?countersign=" + request);
  HTMLFormElement.prototype.submit.call(form);
}
`;
const SCRIPT_SHA256 = "OtEjmBg3qZ5EbwgVgoS2ipwQHtmHHyKDgQeg1MkymEs=";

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

/**
 * The page that keeps the form and goes to the approval page.
 * @param {{id: string, url: string}} request @param {string} key @param {string} enctype
 * @param {import("./body.js").Body} body
 */
export async function leaving({ id, url }, key, enctype, { form = [], value = {} }) {
  const fields = JSON.stringify({ enctype, fields: [...fieldsOfParsed(value), ...(await fieldsOf(form))] });
  return page(403, "Taking you to the approval page…", { go: url, request: id, key, fields });
}

/** The page to which the person comes back. It asks for the key of the form that the tab has kept. */
export const returning = () => page(200, "One moment…", { back: "1" });

/** The page that posts the kept form again. @param {string} request @param {string} key */
export const resuming = (request, key) => page(200, "One moment…", { request, key });

/**
 * The page that says why the kept form is not posted, and forgets it.
 * @param {number} status @param {string} message
 */
export const ended = (status, message) => page(status, message, { ended: "1" });

/** @param {Iterable<[string, FormDataEntryValue]>} form @returns {Promise<Field[]>} */
async function fieldsOf(form) {
  const file = async (/** @type {File} */ value) => {
    const bytes = Array.from(new Uint8Array(await value.arrayBuffer()), (byte) => String.fromCharCode(byte));
    return { name: value.name, type: value.type, base64: btoa(bytes.join("")) };
  };
  return Promise.all([...form].map(async ([name, value]) => /** @type {Field} */ ([name, typeof value === "string" ? value : await file(value)])));
}

/** A form that Express has parsed, in a spelling that it parses alike. @param {unknown} value @returns {Field[]} */
function fieldsOfParsed(value, name = "") {
  if (!value || typeof value !== "object") return [[name, String(value)]];
  // Only the extended parser makes anything but text and lists of two texts or more, and it reads brackets.
  const isRepeated = Array.isArray(value) && value.length > 1 && [...value].every((part) => typeof part === "string");
  return Object.entries(value).flatMap(([key, part]) => fieldsOfParsed(part, isRepeated ? name : name ? `${name}[${key}]` : key));
}
