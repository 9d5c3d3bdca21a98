// Calls to Countersign with a key, an application's or a robot's.
import { parseJson, stringifyJson } from "../client/json.js";
import {
  TIMEOUT_MS, areText, canonical, checkTimeout, checkedBase, isAbout, isRefusal, present, printable,
} from "./answers.js";
import { CALL_PARAM, checkIntent, withoutCall } from "./intent.js";

/**
 * @typedef {object} Settings
 * @property {string} [baseUrl] Countersign's URL. `COUNTERSIGN_URL` by default.
 * @property {string} [key] `COUNTERSIGN_KEY` by default.
 * @property {number} [timeoutMs] For one call. 25,000 by default.
 */

/** @typedef {import("./intent.js").Intent & {reason?: string}} Intent */
/** @typedef {{status: number, answer: any, retryAfter: string | null}} Answered A 200, or one of Countersign's own errors. */

/**
 * Its calls throw a `TypeError` for the adopter's mistake. Without a usable answer they throw another `Error`, with any
 * `retryAfter`.
 * @param {Settings} settings
 */
export function connect({ baseUrl, key, timeoutMs = TIMEOUT_MS }) {
  checkTimeout(timeoutMs);

  /** At each call, since a build that imports this module need not have the variables. */
  function settings() {
    const env = /** @type {any} */ (globalThis).process?.env ?? {};
    const [url, secret] = [baseUrl ?? env.COUNTERSIGN_URL, key ?? env.COUNTERSIGN_KEY].map((value) => value?.trim());
    // Whatever else it holds, `fetch` would quote in its error.
    if (!url || !/^\w+$/.test(secret ?? "")) {
      throw new TypeError("Set COUNTERSIGN_URL and COUNTERSIGN_KEY, as `countersign dev --actions FILE` or the console's Keys page shows them.");
    }
    return { url: checkedBase(url, "COUNTERSIGN_URL"), secret };
  }

  /** @param {string} method @param {string} path @param {string} [body] @param {string | null} [userAgent] @returns {Promise<Answered>} */
  async function call(method, path, body, userAgent) {
    const { url, secret } = settings();
    const authorization = `Bearer ${secret}`;
    const headers = present({ authorization, "content-type": "application/json", "user-agent": printable(userAgent) });
    let retryAfter = null;
    try {
      // Following a redirect would hand the key to whoever it names.
      const response = await fetch(url + path, { method, headers, body, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
      retryAfter = response.headers.get("retry-after");
      const answer = parseJson(await response.text());
      if (response.status !== 200 && !isRefusal(response.status, answer)) throw new Error(`It answered ${response.status}.`);
      return { status: response.status, answer, retryAfter };
    } catch (cause) {
      throw Object.assign(new Error(`${url} gave no usable answer. Is that Countersign's address, and is it running?`, { cause }), { retryAfter });
    }
  }

  /**
   * If it gives a 200, an approval of this very intent has been spent.
   * @param {Intent} intent
   * @param {object} rest The body's other fields.
   * @param {{userAgent?: string | null, describe?: (params: object) => Promise<object>}} [guarded] A guard's call.
   */
  async function guard(intent, rest, { userAgent, describe } = {}) {
    const body = bodyOf(intent, rest, await describe?.(checkIntent(intent, "reason")));
    const answered = await call("POST", "/api/guard", body, userAgent);
    if (answered.status !== 200) return answered;
    if (!approves(answered.answer, parseJson(body))) throw new Error("The answer is no approval of this intent.");
    return { ...answered, answer: withoutCall(answered.answer) };
  }

  /** 32 bytes, in base64, that only a holder of the key can derive from these texts. @param {string[]} texts */
  async function deriveKey(texts) {
    const [secret, message] = [settings().secret, JSON.stringify(texts)].map((text) => new TextEncoder().encode(text));
    const key = await crypto.subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, ["sign"]);
    return btoa(String.fromCharCode(...new Uint8Array(await crypto.subtle.sign("HMAC", key, message))));
  }

  return { call, guard, deriveKey, settings };
}

/** The body of a call to `/api/guard`. @param {Intent} intent @param {object} [rest] @param {object} [described] */
export function bodyOf(intent, rest, described) {
  const own = checkIntent(intent, "reason");
  // Countersign keeps this param out of the approvers' mail, so a robot must not put its values there.
  if (!described && CALL_PARAM in own) throw new TypeError(`intent.params.${CALL_PARAM} is reserved for guards.`);
  const { action, target, reason } = intent;
  return stringifyJson({ action, target, params: { ...own, [CALL_PARAM]: described }, reason, ...rest });
}

/** @param {any} answer @param {any} sent */
const approves = (answer, sent) =>
  areText(answer?.requestId) &&
  isAbout(answer, sent) &&
  (sent.user ? canonical(answer.user?.id) === canonical(sent.user.id) : answer.user === null) &&
  answer.requestId === (sent.requestId ?? answer.requestId) &&
  Array.isArray(answer.approvedBy) &&
  answer.approvedBy.length > 0;
