// What an application asks with its key, and what the answers allow.
import { stringifyJson } from "../client/json.js";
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

/** @typedef {{error: string, message: string, request?: {id: string, status: string, url?: string}}} Refusal */
/** @typedef {{approval?: undefined, status: number, refusal: Refusal, retryAfter?: string | null}} Refused */

/** @param {number} status @param {string} error @param {string} message @returns {Refused} */
export const refuse = (status, error, message) => ({ status, refusal: { error, message } });

const cancelled = () => refuse(409, "cancelled", "Cancelled. Nothing was done.");

const SENT = "Sent for approval. Nothing has been done yet. You will be mailed the outcome. Once it is approved, do this again within an hour, without signing out.";

/** @param {Connection} connection */
export function createAsker({ onError = console.error, ...settings }) {
  const { call, guard } = connect(settings);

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

  /** @param {Answered} answered @returns {Refused} */
  function refusalOf({ status, answer: { error, message, request }, retryAfter }) {
    // A 401 is about the key. Passed on, it would look like the end of the person's own session.
    if (status === 401) throw new TypeError(message);
    if (status >= 500) throw new Error(`Countersign failed: ${message}`);
    if (status === 400 || error === "forbidden") onError(new Error(`Countersign refused: ${message}`));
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
    call(method, `/api/app/users/-${more}?id=${encodeURIComponent(String(id))}`, stringifyJson(body));

  /** @param {Answered} answered */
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
        const answered = await guard(intent, { user: { id, email, name }, session, requestId, returnUrl }, userAgent);
        return answered.status === 200 ? { approval: answered.answer } : refusalOf(answered);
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
