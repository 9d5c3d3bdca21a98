// Calls to Countersign with an application's key, and what their answers allow.
import { parseJson, stringifyJson } from "../client/json.js";
import { TIMEOUT_MS, areText, canonical, checkShowable, checkTimeout, checkedBase, isAbout, isRefusal, present } from "./answers.js";

/**
 * @typedef {object} Connection
 * @property {string} [baseUrl] Countersign's URL. `COUNTERSIGN_URL` by default.
 * @property {string} [key] `COUNTERSIGN_KEY` by default.
 * @property {number} [timeoutMs] 25,000 by default.
 * @property {(error: Error) => void} [onError] Told of mistakes, and why there was no usable answer. `console.error` by default.
 */

/** @typedef {{id: string | number | bigint, email?: string | null, name?: string | null}} User As your application knows them. */
/** @typedef {User & {session: string}} Caller `session` is any text that stands for this sign-in and no other. */
/** @typedef {import("./answers.js").Intent & {reason?: string}} Intent */

/**
 * @typedef {object} Approval It has been spent, on this intent.
 * @property {string} action
 * @property {string | number | null} target
 * @property {Record<string, unknown>} params
 * @property {{id: string | number, email: string, name: string}} user
 * @property {string} requestId As in the audit trail.
 * @property {{id: string, email: string, method: string, at: string}[]} approvedBy
 */

/** @typedef {{error: string, message: string, request?: {id: string, status: string, url?: string}}} Refusal */
/** @typedef {{approval?: undefined, status: number, refusal: Refusal, retryAfter?: string | null}} Refused */

/** @param {number} status @param {string} error @param {string} message @returns {Refused} */
export const refuse = (status, error, message) => ({ status, refusal: { error, message } });

const cancelled = () => refuse(409, "cancelled", "Cancelled. Nothing was done.");

/** @param {Connection} connection */
export function createAsker({ baseUrl, key, timeoutMs = TIMEOUT_MS, onError = console.error }) {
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

  /** @param {string} method @param {string} path @param {string} [body] @param {string | null} [userAgent] */
  async function call(method, path, body, userAgent) {
    const { url, secret } = settings();
    const headers = present({ authorization: `Bearer ${secret}`, "content-type": "application/json", "user-agent": userAgent });
    try {
      // Following a redirect would hand the key to whoever it names.
      const response = await fetch(url + path, { method, headers, body, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
      const answer = parseJson(await response.text());
      if (response.status !== 200 && !isRefusal(response.status, answer)) throw new Error(`It answered ${response.status}.`);
      return { status: response.status, answer, retryAfter: response.headers.get("retry-after") };
    } catch (cause) {
      throw new Error(`${url} gave no usable answer. Is that Countersign's address, and is it running?`, { cause });
    }
  }

  /** Whatever goes wrong is a refusal. @template Verdict @param {() => Promise<Verdict>} step */
  async function closed(step) {
    try {
      return await step();
    } catch (error) {
      onError(/** @type {Error} */ (error));
      if (error instanceof TypeError) return refuse(500, "misconfigured", error.message);
      return refuse(503, "approval_unavailable", "The approval could not be checked, and nothing was done. Try again.");
    }
  }

  /** @param {Awaited<ReturnType<typeof call>>} answered @returns {Refused} */
  function refusalOf({ status, answer: { error, message, request }, retryAfter }) {
    // A 401 is about the key. Passed on, it would look like the end of the person's own session.
    if (status === 401) throw new TypeError(message);
    if (status >= 500) throw new Error(`Countersign failed: ${message}`);
    if (status === 400 || error === "forbidden") onError(new Error(`Countersign refused: ${message}`));
    if (["withdrawn", "changed_mind"].includes(request?.cause)) return cancelled();
    const shown = request && { request: { id: request.id, status: request.status, url: request.url } };
    return { status, refusal: { error, message, ...shown }, retryAfter };
  }

  /** @param {string} method @param {User["id"]} id @param {object} body */
  const onUser = (method, id, body, more = "") =>
    call(method, `/api/app/users/-${more}?id=${encodeURIComponent(String(id))}`, stringifyJson(body));

  /** @param {Awaited<ReturnType<typeof call>>} answered */
  function demand({ status, answer }) {
    if (status !== 200) throw new Error(`Countersign refused: ${answer.message}`);
    return answer;
  }

  /** Registers a user, or changes their address or name. @param {User} user @returns {Promise<void>} */
  const putUser = async ({ id, email, name }) => void demand(await onUser("PUT", id, { email, name }));

  return {
    /**
     * @param {Caller} caller
     * @param {Intent} intent
     * @param {{requestId?: string, returnUrl?: string, userAgent?: string | null}} how
     * @returns {Promise<{approval: Approval} | Refused>}
     */
    ask: ({ id, email, name, session }, intent, { requestId, returnUrl, userAgent }) =>
      closed(async () => {
        const { action, target, params, reason } = intent;
        if ("target" in intent && target === undefined) throw new TypeError("intent.target is undefined, so one approval would cover any. Check its spelling, or give null.");
        checkShowable({ target, params }, "intent");
        const body = stringifyJson({ action, target, params, reason, user: { id, email, name }, session, requestId, returnUrl });
        const answered = await call("POST", "/api/guard", body, userAgent);
        if (answered.status !== 200) return refusalOf(answered);
        if (!approves(answered.answer, parseJson(body))) throw new Error("The answer is no approval of this intent.");
        return { approval: answered.answer };
      }),

    /** @param {string} requestId @returns {Promise<Refused>} */
    cancel: (requestId) =>
      closed(async () => {
        const answered = await call("POST", `/api/requests/${requestId}/cancel`);
        return answered.status === 200 ? cancelled() : refusalOf(answered);
      }),

    users: {
      putUser,

      /** With their factors. A user who was never known is no error. @param {User["id"]} id @returns {Promise<void>} */
      async deleteUser(id) {
        const answered = await onUser("DELETE", id, {});
        if (answered.answer?.error !== "not_found") demand(answered);
      },

      /**
       * The page on which the caller manages their passkeys. The link lasts ten minutes.
       * @param {Caller} caller @param {string} [returnUrl] @returns {Promise<string>}
       */
      async factorsUrl(caller, returnUrl) {
        const link = () => onUser("POST", caller.id, { session: caller.session, returnUrl }, "/link");
        const answered = await link();
        // Only someone new is registered, so this never changes an address.
        return demand(answered.answer?.error === "not_found" ? await putUser(caller).then(link) : answered).url;
      },
    },
  };
}

/** @param {any} answer @param {any} sent */
const approves = (answer, sent) =>
  areText(answer?.requestId) &&
  isAbout(answer, sent) &&
  canonical(answer.user?.id) === canonical(sent.user.id) &&
  answer.requestId === (sent.requestId ?? answer.requestId) &&
  Array.isArray(answer.approvedBy) &&
  answer.approvedBy.length > 0;
