// Guards the endpoints of an application that has sessions of its own. The person approves on Countersign's page.
import { createAsker, refuse } from "./asker.js";
import { isFormType, mediaTypeOf } from "./body.js";
import { checkedIgnore, describeCall } from "./call.js";
import { forExpress, neverUnparsed, requestOf, rereadable } from "./frameworks.js";
import { callOfAction, callOfExpress, callOfFetch } from "./read-call.js";
import { MAX_FORM_BYTES, ended, leaving, page, resuming, returning } from "./trip.js";

/** @typedef {import("./asker.js").Approval} Approval */
/** @typedef {import("./asker.js").Caller} Caller */
/** @typedef {import("./asker.js").Intent} Intent */
/** @typedef {import("./asker.js").Refused} Refused */
/** @typedef {import("./call.js").Call} Call */
/** @typedef {import("./trip.js").Answer} Answer */

/**
 * `caller` says who is signed in, or gives nothing if nobody is. It gets the request, Hono's context, or in a server
 * action nothing. `ignore` names fields that change between two tries of one call, such as a CAPTCHA's answer. The
 * person does not approve those, so the handler must not act on them.
 * @typedef {import("./asker.js").Connection & {
 *   caller: (request: any) => Caller | null | undefined | Promise<Caller | null | undefined>,
 *   ignore?: string[],
 * }} Options
 */

/**
 * @typedef {object} Source What a guard needs of any call.
 * @property {unknown} [subject] What `caller` is given.
 * @property {() => Intent | Promise<Intent>} intent
 * @property {() => Call | Promise<Call>} call
 * @property {import("./body.js").HeaderOf} [header]
 */

/** @typedef {Required<Source> & {method: string, url: URL}} Incoming A request, whichever framework's. */

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE"];
const UNCARRIED = "This form is too large to keep while you approve it, or has an odd encoding. Nothing was done.";

/** @param {Options} options */
export function createKeyGuard({ caller: callerOf, ignore, ...connection }) {
  if (typeof callerOf !== "function") throw new TypeError("caller must be a function that says who is signed in.");
  const ignored = checkedIgnore(ignore);
  const { ask, cancel, resume, closed, users } = createAsker(connection);

  /**
   * @param {Source} source
   * @param {any} step It comes from the browser, so it may be anything. It can reach only the caller's own requests.
   * @returns {Promise<{approval: Approval} | (Refused & {body?: Call["body"]})>}
   */
  async function decide({ subject, intent, call: readCall, header }, step) {
    const caller = await callerOf(subject);
    if (!caller) return refuse(401, "unauthorized", "Sign in first.");
    const [requestId, returnUrl] = [step?.request, step?.return].map((value) => (typeof value === "string" && value) || undefined);
    if (requestId && !/^\w{1,128}$/.test(requestId)) return refuse(400, "invalid_request", "That is not the id of a request.");
    if (requestId && step.cancel) return cancel(caller, requestId);
    if (requestId && step.resume) return resume(caller, requestId);
    // The call is read first, because the intent's function may use up the body.
    const call = await closed(async () => readCall());
    if ("refusal" in call) return call;
    const describe = (/** @type {object} */ params) => describeCall(call, ignored, params);
    const userAgent = header?.("user-agent");
    const verdict = await ask(caller, await intent(), { requestId, returnUrl, userAgent, describe });
    return verdict.approval ? verdict : { ...verdict, body: call.body };
  }

  /**
   * A GET serves only someone who comes back from the approval page. It can do no more than fetch their storage key.
   * @param {Incoming} incoming @param {boolean} isPage @param {Record<string, string>} step
   */
  async function answerSafeMethod(incoming, isPage, step) {
    const marker = incoming.url.searchParams.getAll("countersign").at(-1);
    const request = step.resume ? step.request : marker?.match(/^req_\w+$/)?.[0];
    if (!request && marker !== undefined) return returning();
    if (!request) {
      return shown(refuse(405, "method_not_allowed", `A ${incoming.method} never performs this action.`), isPage);
    }
    const refused = /** @type {Refused} */ (await decide(incoming, { request, resume: true }));
    const { storageKey, message } = refused.refusal;
    if (step.resume) return shown(refused, false);
    if (storageKey) return resuming(request, storageKey);
    // After a failure that may pass, the form stays kept, so that reloading the page tries again.
    return refused.status >= 500 ? page(refused.status, message) : ended(refused.status, message);
  }

  /** @param {Incoming} incoming @returns {Promise<{approval: Approval} | ({approval?: undefined} & Answer)>} */
  async function handle(incoming) {
    const { method, url, header } = incoming;
    const isPage = header("sec-fetch-mode") ? header("sec-fetch-mode") === "navigate" : Boolean(header("accept")?.includes("text/html"));
    const scriptStep = Object.fromEntries(new URLSearchParams(header("x-countersign") ?? ""));
    if (SAFE_METHODS.includes(method)) return answerSafeMethod(incoming, isPage, scriptStep);
    // Behind a proxy, only the browser knows the origin.
    const origin = header("sec-fetch-site") === "same-origin" && URL.canParse(header("origin") ?? "") ? header("origin") : url.origin;
    const step = isPage
      ? { request: header("referer")?.match(/\?countersign=(req_\w+)$/)?.[1], return: `${origin}${url.pathname}${url.search ? `${url.search}&` : "?"}countersign=back` }
      : scriptStep;
    const verdict = await decide(incoming, step);
    if (verdict.approval) return verdict;
    const { body, refusal: { request, storageKey } } = verdict;
    if (!isPage || !request?.url || !storageKey || !body) return shown(verdict, isPage);
    const type = mediaTypeOf(header);
    const canKeep = isFormType(type) && !body.bytes && Number(header("content-length") ?? 0) <= MAX_FORM_BYTES;
    return canKeep ? leaving({ id: request.id, url: request.url }, storageKey, type, body) : page(413, UNCARRIED);
  }

  return {
    ...users,

    /**
     * Wraps a Fetch-style handler, whose first argument is a `Request` or Hono's context. For a plain form, route GET
     * to it too.
     * @template {import("./frameworks.js").FetchStyle} First
     * @template Second
     * @param {(first: First, second: Second) => Intent | Promise<Intent>} intentOf
     * @param {(first: First, second: Second, approval: Approval) => Response | Promise<Response>} handler
     * @returns {(first: First, second: Second) => Promise<Response>}
     */
    handler: (intentOf, handler) => async (first, second) => {
      const { method, url, headers } = requestOf(first);
      const verdict = await handle({
        subject: first,
        method,
        url: new URL(url),
        header: (name) => headers.get(name),
        intent: () => intentOf(rereadable(first), second),
        call: () => callOfFetch(first),
      });
      return verdict.approval ? handler(first, second, verdict.approval) : new Response(verdict.body, verdict);
    },

    /**
     * Express middleware. It leaves the approval in `res.locals.approval`. For a plain form, use it with `app.all`.
     * @template [Req=any]
     * @param {(request: Req) => Intent | Promise<Intent>} intentOf
     * @returns {(request: Req, response: any, next: (error?: Error) => void) => Promise<void>}
     */
    express: (intentOf) => async (/** @type {any} */ request, response, next) => {
      try {
        const verdict = await handle({
          subject: request,
          method: request.method,
          url: new URL(`${request.protocol}://${request.get("host")}${request.originalUrl}`),
          header: (name) => request.get(name),
          intent: () => intentOf(neverUnparsed(request)),
          call: () => callOfExpress(request),
        });
        if (!verdict.approval) return void response.status(verdict.status).set(verdict.headers).send(verdict.body);
        response.locals.approval = verdict.approval;
      } catch (cause) {
        return next(forExpress(cause));
      }
      next();
    },

    /**
     * Wraps a server action, for `GuardedForm` or `useApproval`. A refusal is its result. The input is its first
     * argument and the step its last, so that `bind` can supply the input.
     * @template [Input=FormData]
     * @template [Value=unknown]
     * @param {(input: Input) => Intent | Promise<Intent>} intentOf
     * @param {(input: Input, approval: Approval) => Value | Promise<Value>} action
     * @returns {(input: Input, ...rest: unknown[]) => Promise<{ok: true, value: Value} | ({ok: false} & import("./asker.js").Refusal)>}
     */
    action: (intentOf, action) => async (input, ...rest) => {
      const verdict = await decide({ intent: () => intentOf(input), call: () => callOfAction(input) }, rest.at(-1));
      return verdict.approval ? { ok: true, value: await action(input, verdict.approval) } : { ...verdict.refusal, ok: false };
    },
  };
}

/** @param {Refused} refused @param {boolean} isPage @returns {Answer} */
function shown({ status, refusal, retryAfter }, isPage) {
  if (isPage) return page(status, refusal.message);
  const headers = { "content-type": "application/json", "cache-control": "no-store", ...(retryAfter && { "retry-after": retryAfter }) };
  return { status, headers, body: JSON.stringify(refusal) };
}
