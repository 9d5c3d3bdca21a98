// Takes a person to Countersign's approval page and back, for an endpoint that is guarded with a key. It calls only
// that endpoint, and imports nothing, so that it can be copied among an application's static files.

/**
 * What a repeated call tells the guard.
 * @typedef {{request?: string, return?: string, cancel?: string, resume?: string}} Step
 */
/**
 * What the guard said, if it refused.
 * @typedef {{error?: string, message?: string, request?: {id: string, url?: string}, storageKey?: string}} Said
 */
/** @typedef {{strings?: Partial<typeof STRINGS> & {sent?: string}}} Options `sent` replaces the notice that approvers must decide, and "" leaves it out. */

/**
 * @typedef {object} Keepable What the browser keeps if it has to leave the page.
 * @property {string} name Tells this kind of call from the page's others.
 * @property {unknown} call All that is needed to make the call again. It is stored encrypted.
 * @property {unknown} route Only what is needed to reach the guard and ask for the key. It is stored as it is.
 */

/**
 * @template Result
 * @typedef {(step: Step) => Promise<{result: Result, said: Said}>} Send
 */

const STRINGS = { waiting: "Approve this in the window that has opened.", open: "Open it again", cancel: "Cancel", close: "Close" };
const POLL_MS = 2000;
const MAX_FAILED_POLLS = 15;
const KEPT = "countersign.call";
const CIPHER = "AES-GCM";
const IV_BYTES = 12;
const ENDINGS = ["cancelled", "approval_rejected", "request_closed"];

/** @type {Map<string, Promise<Response>>} */
const underWay = new Map();

/**
 * `fetch`, with the person's approval. Call it from a click. Cancelling gives a 409 whose `error` is `cancelled`.
 * @param {RequestInfo | URL} input
 * @param {RequestInit} [init]
 * @param {Options} [options]
 * @returns {Promise<Response>}
 */
export async function approvedFetch(input, init, options) {
  const request = new Request(input, init);
  const { url, method, credentials } = request;
  const call = { url, method, credentials, headers: [...request.headers], body: await encode(request.clone()) };
  // The two calls of a double click share one approval and one answer.
  const key = JSON.stringify(call);
  const keepable = { name: "fetch", call, route: routeOf(request) };
  const answer = underWay.get(key) ?? approve(sender(request), keepable, options).finally(() => underWay.delete(key));
  underWay.set(key, answer);
  return (await answer).clone();
}

/**
 * Call it as the page loads. If a blocked pop-up had `approvedFetch` leave this page, it finishes that call. The call's
 * own headers can be read only once your server has given the key, so if it signs people in by a header and not by a
 * cookie, give that header in `headers`.
 * @param {Options & {headers?: HeadersInit}} [options]
 */
export async function resumeFetch(options) {
  /** @param {any} call */
  const senderOf = ({ url, body, ...init }) => sender(new Request(url, { ...init, body: body ? decode(body) : null }));
  return resume("fetch", senderOf, (route) => senderWithoutCall(route, options?.headers), options);
}

/** For a name's letters alone. It takes `new_password` and `apiKey`, and leaves `keyId` and `passenger`. */
const SECRET_NAME = /(passw(or)?d|passphrase|passcode|pwd|secret|token|credential|cv[vc])(?!.*(id|name)$)|(api|access|private|signing|ssh)key$|^(new|old|current)?(pass|pin|pw|key)$/i;

/**
 * A request without its body, its credentials and whatever in its query looks like a secret.
 * @param {Request} request
 */
function routeOf({ url, method, credentials, headers }) {
  const address = new URL(url);
  for (const name of [...address.searchParams.keys()]) {
    if (SECRET_NAME.test(name.replace(/[^a-z]/gi, ""))) address.searchParams.delete(name);
  }
  // A CSRF token is of no use without the session's cookie.
  return { url: address.href, method, credentials, headers: [...headers].filter(([name]) => /[cx]srf/.test(name)) };
}

/**
 * It tries a GET first, because that passes any check of a CSRF token or of a body that stands before the guard.
 * @param {ReturnType<typeof routeOf>} route @param {HeadersInit} [more] @returns {Send<Response>}
 */
const senderWithoutCall = ({ url, method, credentials, headers }, more) => async (step) => {
  const all = { ...Object.fromEntries(headers), ...Object.fromEntries(new Headers(more)) };
  /** @param {string} method */
  const send = (method) => sender(new Request(url, { method, credentials, headers: all, cache: "no-store" }))(step);
  const byGet = step.resume ? await send("GET").catch(() => undefined) : undefined;
  return byGet && (byGet.said.storageKey || ENDINGS.includes(byGet.said.error ?? "")) ? byGet : send(method);
};

/**
 * Makes a call, and repeats it until the person has answered. The server acts at most once.
 * @template Result
 * @param {Send<Result>} sendOnce
 * @param {Keepable} keepable
 * @param {Options} [options]
 * @returns {Promise<Result>}
 */
export async function approve(sendOnce, keepable, options) {
  const send = withNotice(sendOnce, options);
  // Now, while the click still counts.
  const popup = openPopup();
  const first = await send({}).catch((error) => {
    popup?.close();
    throw error;
  });
  const { id, url } = waitingFor(first.said) ?? {};
  if (!id || !url) {
    popup?.close();
    return first.result;
  }
  if (!popup) return redirect(send, keepable, id, url);
  const address = Object.assign(new URL(url), { search: "popup" }).href;
  if (!popup.closed) popup.location.replace(address);
  return poll(send, id, address, { ...STRINGS, ...options?.strings });
}

/**
 * Finishes the call that this page kept under the name, if there is one.
 * @template Result
 * @param {string} name
 * @param {(call: any) => Send<Result>} senderOf
 * @param {(route: any) => Send<Result>} senderOfRoute
 * @param {Options} [options]
 * @returns {Promise<Result | undefined>}
 */
export async function resume(name, senderOf, senderOfRoute, options) {
  let kept, ciphertext;
  try {
    const stored = sessionStorage.getItem(KEPT) ?? "";
    kept = JSON.parse(stored.slice(0, stored.indexOf("\n")));
    ciphertext = stored.slice(stored.indexOf("\n") + 1);
  } catch {
    // Nothing was kept, or the page is denied storage. It must still load.
    return undefined;
  }
  if (kept.name !== name || kept.page !== location.pathname) return undefined;
  sessionStorage.removeItem(KEPT);
  const sendStep = senderOfRoute(kept.route);
  const { result, said } = await sendStep({ request: kept.id, resume: "1" });
  if (!said.storageKey) return result;
  const call = await decrypt(ciphertext, said.storageKey).catch(() => undefined);
  // Another sign-in gets another key, and could not spend the approval either.
  if (!call) return (await sendStep({ request: kept.id, cancel: "1" })).result;
  return finish(withNotice(senderOf(call), options), kept.id);
}

/** The bytes of a body or a file, in base64. @param {{arrayBuffer(): Promise<ArrayBuffer>}} source */
export const encode = async (source) => btoa(toLatin1(await source.arrayBuffer()));

/** @param {string} base64 */
export const decode = (base64) => fromLatin1(atob(base64));

/** One character for each byte. @param {ArrayBuffer} bytes */
const toLatin1 = (bytes) => Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join("");

/** @param {string} text */
const fromLatin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** @param {string} key @param {KeyUsage} usage */
const importKey = (key, usage) => crypto.subtle.importKey("raw", decode(key), CIPHER, false, [usage]);

/**
 * The result is not in base64, which would take a third more of the storage.
 * @param {unknown} call @param {string} key
 */
async function encrypt(call, key) {
  const iv = crypto.getRandomValues(new Uint8Array(IV_BYTES));
  const plaintext = new TextEncoder().encode(JSON.stringify(call));
  const ciphertext = await crypto.subtle.encrypt({ name: CIPHER, iv }, await importKey(key, "encrypt"), plaintext);
  return toLatin1(iv.buffer) + toLatin1(ciphertext);
}

/** @param {string} stored @param {string} key */
async function decrypt(stored, key) {
  const [iv, ciphertext] = [stored.slice(0, IV_BYTES), stored.slice(IV_BYTES)].map(fromLatin1);
  const plaintext = await crypto.subtle.decrypt({ name: CIPHER, iv }, await importKey(key, "decrypt"), ciphertext);
  return JSON.parse(new TextDecoder().decode(plaintext));
}

/** @param {Request} request @returns {Send<Response>} */
const sender = (request) => async (step) => {
  const copy = request.clone();
  if (step.request) copy.headers.set("x-countersign", String(new URLSearchParams(step)));
  const result = await fetch(copy);
  return { result, said: result.ok ? {} : ((await result.clone().json().catch(() => null)) ?? {}) };
};

/**
 * Approvers may take days, so that answer ends the call. The page may know it only as a failure, so the person is told here.
 * @template Result
 * @param {Send<Result>} send @param {Options} [options] @returns {Send<Result>}
 */
const withNotice = (send, options) => async (step) => {
  const answer = await send(step);
  const { sent = answer.said.message, close } = { ...STRINGS, ...options?.strings };
  if (answer.said.error === "approval_pending" && sent) showDialog("countersign-sent", sent, close);
  return answer;
};

/** @param {Said} said */
const waitingFor = ({ error, request }) => (error === "approval_required" && /^https?:/.test(request?.url ?? "") ? request : undefined);

const openPopup = (address = "") => window.open(address, "countersign", "popup,width=480,height=760");

/**
 * An opener policy cuts the two windows apart, so the server is asked, and a closed pop-up cannot be noticed.
 * @template Result
 * @param {Send<Result>} send @param {string} request @param {string} address @param {typeof STRINGS} strings
 */
async function poll(send, request, address, strings) {
  let wake = () => {};
  const onFocus = () => wake();
  const dialog = showDialog("countersign-waiting", strings.waiting, strings.cancel, [strings.open, () => openPopup(address)]);
  dialog.onclose = onFocus;
  addEventListener("focus", onFocus);
  try {
    for (let failures = 0; ; ) {
      if (dialog.open) await new Promise((resolve) => setTimeout((wake = () => resolve(null)), POLL_MS));
      if (!dialog.open) return (await send({ request, cancel: "1" })).result;
      const answer = await send({ request }).catch((error) => {
        // Anything but a lost connection is the action's own.
        if (!(error instanceof TypeError) || ++failures > MAX_FAILED_POLLS) throw error;
      });
      if (!answer || (answer.said.error === "approval_unavailable" && ++failures <= MAX_FAILED_POLLS)) continue;
      if (!waitingFor(answer.said)) return answer.result;
    }
  } finally {
    removeEventListener("focus", onFocus);
    dialog.close();
    dialog.remove();
  }
}

/**
 * Browsers write session storage to disk, so the call is kept encrypted, and its key is not kept at all.
 * @template Result
 * @param {Send<Result>} send @param {Keepable} keepable @param {string} id @param {string} url
 */
async function redirect(send, { name, call, route }, id, url) {
  const { result, said } = await send({ request: id, return: location.href });
  if (!waitingFor(said) || !said.storageKey) return result;
  const heading = JSON.stringify({ name, route, id, page: location.pathname });
  sessionStorage.setItem(KEPT, `${heading}\n${await encrypt(call, said.storageKey)}`);
  location.assign(url);
  // This goes on only if the browser brings the page back as it was.
  await new Promise((resolve) => addEventListener("pageshow", resolve, { once: true }));
  sessionStorage.removeItem(KEPT);
  return finish(send, id);
}

/** Someone who comes back without an answer has cancelled. @template Result @param {Send<Result>} send @param {string} request */
async function finish(send, request) {
  const answer = await send({ request });
  return (waitingFor(answer.said) ? await send({ request, cancel: "1" }) : answer).result;
}

/** @param {string} className @param {string} text @param {string} closing The last button's label. @param {...[string, () => unknown]} others */
function showDialog(className, text, closing, ...others) {
  /** @param {string} tag @param {string} textContent @param {string} css @param {() => unknown} [onclick] */
  const part = (tag, textContent, css, onclick) => {
    const element = document.createElement(tag);
    Object.assign(element, { textContent, onclick });
    element.style.cssText = `all:revert;${css}`;
    return element;
  };
  const dialog = /** @type {HTMLDialogElement} */ (
    part("dialog", "", "padding:24px;border:1px solid #8886;border-radius:16px;font:15px/1.45 system-ui,sans-serif;text-align:center")
  );
  /** @param {[string, () => unknown]} choice */
  const button = ([label, onclick]) => part("button", label, "margin:16px 5px 0;padding:9px 16px;font:inherit", onclick);
  dialog.append(part("p", text, "margin:0;max-width:28em"), ...others.map(button), button([closing, () => dialog.close()]));
  Object.assign(dialog, { className, ariaLabel: text }).addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
