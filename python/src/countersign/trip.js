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
