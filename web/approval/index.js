// Takes a person to Countersign's approval page and back, for an endpoint that is guarded with a key. It calls only
// that endpoint, and imports nothing, so that it can be copied among an application's static files.

/** @typedef {{request?: string, return?: string, cancel?: string}} Step What a repeated call tells the guard. */
/** @typedef {{error?: string, message?: string, request?: {id: string, url?: string}}} Said What the guard said, if it refused. */
/** @typedef {{strings?: Partial<typeof STRINGS> & {sent?: string}}} Options `sent` replaces the notice that approvers must decide, and "" leaves it out. */

/**
 * @template Result
 * @typedef {(step: Step) => Promise<{result: Result, said: Said}>} Send
 */

const STRINGS = { waiting: "Approve this in the window that has opened.", open: "Open it again", cancel: "Cancel", close: "Close" };
const POLL_MS = 2000;
const MAX_FAILED_POLLS = 15;
const KEPT = "countersign.call";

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
  const answer = underWay.get(key) ?? approve(sender(request), "fetch", call, options).finally(() => underWay.delete(key));
  underWay.set(key, answer);
  return (await answer).clone();
}

/** Call it as the page loads. If a blocked pop-up had `approvedFetch` leave this page, it finishes that call. @param {Options} [options] */
export async function resumeFetch(options) {
  return resume("fetch", ({ url, body, ...init }) => sender(new Request(url, { ...init, body: body ? decode(body) : undefined })), options);
}

/**
 * Makes a call, and repeats it until the person has answered. The server acts at most once.
 * @template Result
 * @param {Send<Result>} sendOnce
 * @param {string} name Tells this kind of call from the page's others.
 * @param {unknown} call What `resume` needs to make `send` again.
 * @param {Options} [options]
 * @returns {Promise<Result>}
 */
export async function approve(sendOnce, name, call, options) {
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
  if (!popup) return redirect(send, { name, call, id }, url);
  const address = Object.assign(new URL(url), { search: "popup" }).href;
  if (!popup.closed) popup.location.replace(address);
  return poll(send, id, address, { ...STRINGS, ...options?.strings });
}

/**
 * @template Result
 * @param {string} name
 * @param {(call: any) => Send<Result>} senderOf
 * @param {Options} [options]
 * @returns {Promise<Result | undefined>}
 */
export async function resume(name, senderOf, options) {
  let kept;
  try {
    kept = JSON.parse(sessionStorage.getItem(KEPT) ?? "null");
  } catch {
    // A page that is denied storage has kept nothing, and must still load.
  }
  return kept?.name === name && kept.page === location.pathname ? finish(withNotice(senderOf(kept.call), options), kept.id) : undefined;
}

/** The bytes of a body or a file, as text that can be stored. @param {{arrayBuffer(): Promise<ArrayBuffer>}} source */
export const encode = async (source) => Array.from(new Uint8Array(await source.arrayBuffer()), (byte) => String.fromCharCode(byte)).join("");

/** @param {string} text */
export const decode = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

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
 * @template Result
 * @param {Send<Result>} send @param {{name: string, call: unknown, id: string}} kept @param {string} url
 */
async function redirect(send, kept, url) {
  const answer = await send({ request: kept.id, return: location.href });
  if (!waitingFor(answer.said)) return answer.result;
  sessionStorage.setItem(KEPT, JSON.stringify({ ...kept, page: location.pathname }));
  location.assign(url);
  // This goes on only if the browser brings the page back as it was.
  await new Promise((resolve) => addEventListener("pageshow", resolve, { once: true }));
  return finish(send, kept.id);
}

/** Someone who comes back without an answer has cancelled. @template Result @param {Send<Result>} send @param {string} request */
async function finish(send, request) {
  sessionStorage.removeItem(KEPT);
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
