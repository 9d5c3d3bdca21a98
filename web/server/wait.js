// The course of a robot's request: which call comes next, and what each answer means.
import { isOpen } from "./answers.js";
import { bodyOf } from "./connection.js";

/** @typedef {import("./connection.js").Intent} Intent */
/** @typedef {import("./connection.js").Answered} Answered */
/** @typedef {ReturnType<typeof import("./connection.js").connect>} Calls */
/** @typedef {Omit<import("./asker.js").Approval, "user"> & {user: null}} Approval It has been spent, on this intent. */
/** @typedef {{id: string, email: string, name: string}} Person */

/**
 * @typedef {object} ApprovalRequest
 * @property {string} id
 * @property {"pending" | "approved" | "used" | "rejected" | "cancelled" | "expired"} status
 * @property {string | null} cause Why it was cancelled.
 * @property {string} summary
 * @property {Person[]} approvers
 * @property {(Person & {vote: "for" | "against", method: string, at: string})[]} votes
 * @property {number} required
 * @property {string} expiresAt
 */

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_RETRY_AFTER_MS = 300_000;
/** For a call that has no request's expiry to go by. */
const ATTEMPTS = 3;
/** Before each try. They outlast a proxy's restart, and fit in the time that a stopped process has left. */
export const WITHDRAWAL_PAUSES_MS = [0, 500, 1500, 3000];
const UNKNOWN = "The answer was lost while the approval was being spent, and another job may have spent it. Nothing was done here. Check before you ask again.";

/** The action must not run. */
export class ApprovalError extends Error {
  /** @param {string} code @param {string} message @param {{request?: ApprovalRequest, cause?: unknown}} [more] */
  constructor(code, message, { request, ...options } = {}) {
    super(message, options);
    this.name = "ApprovalError";
    this.code = code;
    /** As it was last seen. If it is still open, it could not be withdrawn. */
    this.request = request;
  }
}

/** One request, from asking to its end. It leaves the pauses to its caller. */
export class Wait {
  /** @type {ApprovalRequest | undefined} */
  request;
  /** Before the next step. */
  pauseMs = 0;
  #calls;
  #intent;
  #intervalMs = FIRST_PAUSE_MS;
  #failures = 0;
  #mayHaveSpent = false;
  /** The latest step. @type {Promise<Approval | undefined> | undefined} */
  #stepping;

  /** @param {Calls} calls @param {Intent} intent */
  constructor(calls, intent) {
    this.#calls = calls;
    this.#intent = intent;
  }

  /** It gives nothing if the wait goes on. @returns {Promise<Approval | undefined>} */
  step() {
    return (this.#stepping = this.#step());
  }

  /** What another process needs in order to withdraw the request, if that may be open. */
  forHelper() {
    try {
      if (!this.request) return { ...this.#calls.settings(), body: bodyOf(this.#intent) };
      return isOpen(this.request) ? { ...this.#calls.settings(), id: this.request.id } : undefined;
    } catch {
      // With a wrong setting or intent, nothing is ever asked. The step reports the mistake.
      return undefined;
    }
  }

  /** @returns {Promise<Approval | undefined>} */
  async #step() {
    this.pauseMs = this.#intervalMs;
    this.#intervalMs = Math.max(this.pauseMs, Math.min(this.pauseMs * 1.25, LONGEST_PAUSE_MS));
    try {
      if (!this.request) return this.#judge(await this.#calls.guard(this.#intent, {}));
      const watched = await this.#calls.call("GET", pathOf(this.request));
      if (watched.status !== 200) return this.#judge(watched);
      this.#see(watched.answer);
      return this.request.status === "approved" ? await this.#spend(this.request.id) : undefined;
    } catch (error) {
      if (error instanceof ApprovalError) throw error;
      if (error instanceof TypeError) throw new ApprovalError("misconfigured", error.message);
      return this.#bear(/** @type {Error} */ (error));
    }
  }

  async withdraw() {
    // The answer to a call in flight may be the first to name the request.
    if (await this.#stepping?.catch(() => undefined)) return;
    // A call whose answer was lost may have made a request. Only asking again tells its id.
    if (!this.request && this.#failures > 0 && this.#failures < ATTEMPTS) await this.step().catch(() => undefined);
    for (const pauseMs of WITHDRAWAL_PAUSES_MS) {
      if (!this.request || !isOpen(this.request)) return;
      if (pauseMs) await new Promise((resolve) => setTimeout(resolve, pauseMs));
      const answered = await this.#calls.call("POST", `${pathOf(this.request)}/cancel`).catch(() => undefined);
      if (!answered || isPassing(answered)) continue;
      const shown = answered.status === 200 ? answered.answer : answered.answer.request;
      if (this.#isMine(shown)) this.request = shown;
      return;
    }
  }

  /** Naming the request keeps a void approval from becoming a new one, for which nobody would be waiting. @param {string} requestId */
  async #spend(requestId) {
    const before = this.#mayHaveSpent;
    this.#mayHaveSpent = true;
    const answered = await this.#calls.guard(this.#intent, { requestId });
    if (!isPassing(answered)) this.#mayHaveSpent = before;
    return this.#judge(answered);
  }

  /** @param {Answered} answered A 200 must come from `guard`. @returns {Approval | undefined} */
  #judge(answered) {
    const { status, answer, retryAfter } = answered;
    if (status === 200) return answer;
    if (status === 401) throw new TypeError(answer.message);
    // Asking too often is not cured by asking again.
    const isLimited = !this.request && answer.error === "too_many_attempts";
    if (isPassing(answered) && !isLimited) throw Object.assign(new Error(`Countersign failed: ${answer.message}`), { retryAfter });
    if (!["approval_required", "approval_rejected", "request_closed"].includes(answer.error)) throw new ApprovalError(answer.error, answer.message);
    this.#see(answer.request);
    this.pauseMs = this.#intervalMs = Math.max(this.pauseMs, milliseconds(retryAfter));
  }

  /** Throws if the request has ended. @param {unknown} shown */
  #see(shown) {
    if (!this.#isMine(shown)) throw new Error("The answer does not show the request.");
    this.request = shown;
    if (!isOpen(shown)) throw endOf(shown, this.#mayHaveSpent);
  }

  /** @param {any} shown @returns {shown is ApprovalRequest} */
  #isMine(shown) {
    return typeof shown?.id === "string" && shown.id === (this.request ?? shown).id && Array.isArray(shown.votes);
  }

  /** @param {Error & {retryAfter?: string | null}} cause @returns {undefined} */
  #bear(cause) {
    const isWorthWaiting = this.request ? Date.now() < Date.parse(this.request.expiresAt) : ++this.#failures < ATTEMPTS;
    if (!isWorthWaiting && this.#mayHaveSpent) throw new ApprovalError("outcome_unknown", UNKNOWN, { cause });
    if (!isWorthWaiting) throw new ApprovalError("approval_unavailable", `${cause.message} Nothing was done.`, { cause });
    this.pauseMs = Math.max(this.pauseMs, milliseconds(cause.retryAfter));
  }
}

/** @param {ApprovalRequest} request @param {boolean} mayHaveSpent */
function endOf({ status, cause }, mayHaveSpent) {
  switch (status) {
    case "rejected":
      return new ApprovalError("approval_rejected", "The request was rejected. Nothing was done.");
    case "expired":
      return new ApprovalError("expired", "The request expired. Nothing was done.");
    case "cancelled":
      return new ApprovalError("cancelled", `The request was cancelled (${cause}). Nothing was done.`);
    case "used":
      if (mayHaveSpent) return new ApprovalError("outcome_unknown", UNKNOWN);
      return new ApprovalError("already_used", "Another job that asked for the same has spent the approval. Nothing was done here.");
    default:
      return new ApprovalError("approval_unavailable", "The request has a status that this package does not know. Nothing was done.");
  }
}

/** @param {ApprovalRequest} request */
const pathOf = ({ id }) => `/api/requests/${encodeURIComponent(id)}`;

/** Whether the same call may fare better later. @param {Answered} answered */
const isPassing = ({ status, answer }) => status >= 500 || status === 429 || (status === 409 && answer.error === "conflict");

/** @param {string | null} [retryAfter] A number of seconds, or a date. */
function milliseconds(retryAfter) {
  const seconds = Number(retryAfter);
  const delay = Number.isNaN(seconds) ? Date.parse(retryAfter ?? "") - Date.now() : seconds * 1000;
  return Math.min(delay || 0, LONGEST_RETRY_AFTER_MS);
}
