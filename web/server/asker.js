// What an application asks with its key, and what the answers allow.
import { stringifyJson } from "../client/json.js";
import { isOpen } from "./answers.js";
import { UnboundCall } from "./body.js";
import { connect } from "./connection.js";

/**
 * `onError` is told of mistakes, and why there was no usable answer. `console.error` by default.
 * @typedef {import("./connection.js").Settings & {onError?: (error: Error) => void}} Connection
 */

/** @typedef {{id: string | number | bigint, email?: string | null, name?: string | null}} User As your application knows them. */
/** @typedef {User & {session: string}} Caller `session` is any text that stands for this sign-in and no other. */
/** @typedef {import("./connection.js").Intent} Intent */
/** @typedef {import("./connection.js").Answered} Answered */

/**
 * @typedef {object} Approval It has been spent, on this intent.
 * @property {string} action
 * @property {string | number | null} target
 * @property {Record<string, unknown>} params
 * @property {{id: string | number, email: string, name: string}} user
 * @property {string} requestId As in the audit trail.
 * @property {import("./answers.js").Approver[]} approvedBy The user, and then those who voted under a rule.
 */

/**
 * @typedef {object} Refusal
 * @property {string} error
 * @property {string} message
 * @property {{id: string, status: string, url?: string}} [request]
 * @property {string} [storageKey] What the browser encrypts the call with while the person is on the approval page.
 */

/** @typedef {{approval?: undefined, status: number, refusal: Refusal, retryAfter?: string | null}} Refused */

/** @param {number} status @param {string} error @param {string} message @returns {Refused} */
export const refuse = (status, error, message) => ({ status, refusal: { error, message } });

const cancelled = () => refuse(409, "cancelled", "Cancelled. Nothing was done.");

/**
 * What someone is told who comes back to a request that has ended.
 * @param {{status: string, cause?: string}} request
 */
function endOf({ status, cause }) {
  if (cause === "withdrawn" || cause === "changed_mind") return cancelled();
  if (status === "rejected") return refuse(403, "approval_rejected", "The request was rejected. Nothing was done.");
  if (status === "used") {
    const message = "This request is used. The action has probably been done. Check before you start it again.";
    return refuse(409, "request_closed", message);
  }
  const ending = status === "expired" ? "has expired" : "was cancelled";
  return refuse(409, "request_closed", `The request ${ending}. Nothing was done. Start the action again.`);
}

/** @param {unknown} id */
function userIdAsText(id) {
  const text = /** @type {any} */ (id)?.toJSON?.() ?? id;
  if (["string", "number", "bigint"].includes(typeof text) && !/\p{Cs}/u.test(text)) return String(text);
  throw new TypeError("A user's id must be a number, or text that is valid Unicode.");
}

const DIFFERENCE_ADVICE =
  "If a field changes at every try, as a CAPTCHA does, name it in the option `ignore`. " +
  "If middleware rewrites a plain form's fields, put it after the guard.";
const OTHER_ADDRESS =
  "Your email address is not the one that is registered for your approvals, so nothing was done. Ask for support.";
const SENT = "Sent for approval. Nothing has been done yet. You will be mailed the outcome. Once it is approved, do this again within an hour, without signing out.";

/** @param {Connection} connection */
export function createAsker({ onError = console.error, ...settings }) {
  const { call, guard, deriveKey } = connect(settings);

  /** Whatever goes wrong is a refusal. @template Verdict @param {() => Promise<Verdict>} step */
  async function closed(step) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof UnboundCall) || error.status === 500) onError(/** @type {Error} */ (error));
      if (error instanceof UnboundCall) return refuse(error.status, error.code, error.message);
      if (error instanceof TypeError) return refuse(500, "misconfigured", error.message);
      return refuse(503, "approval_unavailable", "The approval could not be checked, and nothing was done. Try again.");
    }
  }

  /** @param {Answered} answered @returns {Refused} */
  function refusalOf({ status, answer: { error, message, request }, retryAfter }) {
    // A 401 is about the key. Passed on, it would look like the end of the person's own session.
    if (status === 401) throw new TypeError(message);
    if (status >= 500) throw new Error(`Countersign failed: ${message}`);
    const isForDeveloper = status === 400 || error === "forbidden" || error === "email_mismatch";
    if (isForDeveloper) onError(new Error(`Countersign refused: ${message}`));
    if (error === "email_mismatch") return refuse(status, error, OTHER_ADDRESS);
    if (["withdrawn", "changed_mind"].includes(request?.cause)) return cancelled();
    // Under a code of its own and with no link, since whatever knows `approval_required` would poll, or go back to the page.
    if (error === "approval_required" && request?.waitingFor === "approvers") {
      return { status, refusal: { error: "approval_pending", message: SENT, request: { id: request.id, status: request.status } } };
    }
    const shown = request && { request: { id: request.id, status: request.status, url: request.url } };
    return { status, refusal: { error, message, ...shown }, retryAfter };
  }

  /** @param {string} method @param {User["id"]} id @param {object} body */
  const onUser = (method, id, body, more = "") =>
    call(method, `/api/app/users/-${more}?id=${encodeURIComponent(userIdAsText(id))}`, stringifyJson(body));

  /** @param {Answered} answered */
  function demand({ status, answer }) {
    if (status !== 200) throw new Error(`Countersign refused: ${answer.message}`);
    return answer;
  }

  /**
   * Registers a user, or changes their address or name. Pass a new address on only once it has been approved.
   * @param {User} user @returns {Promise<void>}
   */
  const putUser = async ({ id, email, name }) => void demand(await onUser("PUT", id, { email, name }));

  /** @param {Caller} caller @param {string} requestId */
  const storageKeyOf = ({ id, session }, requestId) => deriveKey(["kept call", requestId, userIdAsText(id), session]);

  /**
   * Takes a step on a request whose id came from a browser. The key can reach every user's requests, so one that is not
   * the caller's is answered exactly like one that does not exist.
   * @param {Caller} caller @param {string} requestId @param {(request: any) => Promise<Refused>} step
   */
  const onOwnRequest = (caller, requestId, step) =>
    closed(async () => {
      const answered = await call("GET", `/api/requests/${requestId}`);
      const { status, answer } = answered;
      if (status === 200 && answer?.requester?.user?.id === userIdAsText(caller.id)) return step(answer);
      if (![200, 403, 404].includes(status)) return refusalOf(answered);
      return refuse(404, "not_found", "You have no such request. Nothing was done. Start the action again.");
    });

  /** For a repeated call that does not match the request which it names. @param {any} request */
  async function explainDifference(request) {
    if (!isOpen(request)) return endOf(request);
    onError(new Error(`A repeated call differs from the request ${request.id}. ${DIFFERENCE_ADVICE}`));
    const message = "This is not what was shown for approval. Nothing was done. Start the action again.";
    return refuse(404, "not_found", message);
  }

  return {
    closed,

    /**
     * @param {Caller} caller
     * @param {Intent} intent
     * @param {{requestId?: string, returnUrl?: string} & NonNullable<Parameters<typeof guard>[2]>} how
     * @returns {Promise<{approval: Approval} | Refused>}
     */
    ask: (caller, intent, { requestId, returnUrl, ...guarded }) =>
      closed(async () => {
        const { id, email, name, session } = caller;
        const answered = await guard(intent, { user: { id, email, name }, session, requestId, returnUrl }, guarded);
        if (answered.status === 200) return { approval: answered.answer };
        if (requestId && answered.status === 404) return onOwnRequest(caller, requestId, explainDifference);
        const refused = refusalOf(answered);
        const { request } = refused.refusal;
        // Only a browser that leaves the page names a way back, and it has to keep the call until then.
        if (returnUrl && request?.url) refused.refusal.storageKey = await storageKeyOf(caller, request.id);
        return refused;
      }),

    /** @param {Caller} caller @param {string} requestId @returns {Promise<Refused>} */
    cancel: (caller, requestId) =>
      onOwnRequest(caller, requestId, async () => {
        const answered = await call("POST", `/api/requests/${requestId}/cancel`);
        return answered.status === 200 ? cancelled() : refusalOf(answered);
      }),

    /**
     * Gives a browser that has come back the key of the call that it kept, or says how the request has ended.
     * @param {Caller} caller @param {string} requestId @returns {Promise<Refused>}
     */
    resume: (caller, requestId) =>
      onOwnRequest(caller, requestId, async (request) => {
        if (!isOpen(request)) return endOf(request);
        const { status, refusal } = refuse(403, "approval_required", "Repeat the call to finish it.");
        const storageKey = await storageKeyOf(caller, requestId);
        return { status, refusal: { ...refusal, request: { id: requestId, status: request.status }, storageKey } };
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
        const link = () => onUser("POST", caller.id, { email: caller.email, session: caller.session, returnUrl }, "/link");
        const answered = await link();
        // Only someone new is registered, so this never changes an address.
        return demand(answered.answer?.error === "not_found" ? await putUser(caller).then(link) : answered).url;
      },
    },
  };
}
