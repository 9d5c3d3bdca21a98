// Guards the endpoints of an application that has sessions of its own. The person approves on Countersign's page.
import { createAsker, refuse } from "./asker.js";
import { forExpress, neverUnparsed, requestOf, rereadable } from "./frameworks.js";
import { MAX_FORM_BYTES, fieldsOf, fieldsOfExpress, leaving, page, returning } from "./trip.js";

/** @typedef {import("./asker.js").Approval} Approval */
/** @typedef {import("./asker.js").Caller} Caller */
/** @typedef {import("./asker.js").Intent} Intent */
/** @typedef {import("./asker.js").Refused} Refused */
/** @typedef {import("./trip.js").Answer} Answer */

/**
 * `caller` says who is signed in, or gives nothing if nobody is. It gets the request, Hono's context, or in a server
 * action nothing.
 * @typedef {import("./asker.js").Connection & {caller: (request: any) => Caller | null | undefined | Promise<Caller | null | undefined>}} Options
 */

/**
 * @typedef {object} Incoming A request, whichever framework's.
 * @property {unknown} subject What `caller` is given.
 * @property {string} method
 * @property {URL} url
 * @property {(name: string) => string | null | undefined} header
 * @property {() => Intent | Promise<Intent>} intent
 * @property {() => Promise<import("./trip.js").Field[] | undefined>} form Nothing if it cannot be carried whole.
 */

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS", "TRACE"];
const FORM_TYPES = /^(application\/x-www-form-urlencoded|multipart\/form-data)/i;
const UNCARRIED = "This form is too large to keep while you approve it, or its files were stored before the guard. Nothing was done.";

/** @param {Options} options */
export function createKeyGuard({ caller: callerOf, ...connection }) {
  if (typeof callerOf !== "function") throw new TypeError("caller must be a function that says who is signed in.");
  const { ask, cancel, users } = createAsker(connection);

  /**
   * @param {unknown} subject
   * @param {Incoming["intent"]} intent
   * @param {any} step It comes from the browser, so it may be anything. None of it allows more than asking does.
   * @param {string | null} [userAgent]
   * @returns {Promise<{approval: Approval} | Refused>}
   */
  async function decide(subject, intent, step, userAgent) {
    const caller = await callerOf(subject);
    if (!caller) return refuse(401, "unauthorized", "Sign in first.");
    const [requestId, returnUrl] = [step?.request, step?.return].map((value) => (typeof value === "string" && value) || undefined);
    if (requestId && !/^\w{1,128}$/.test(requestId)) return refuse(400, "invalid_request", "That is not the id of a request.");
    return requestId && step.cancel ? cancel(requestId) : ask(caller, await intent(), { requestId, returnUrl, userAgent });
  }

  /** @param {Incoming} incoming @returns {Promise<{approval: Approval} | ({approval?: undefined} & Answer)>} */
  async function handle({ subject, method, url, header, intent, form }) {
    const isPage = header("sec-fetch-mode") ? header("sec-fetch-mode") === "navigate" : Boolean(header("accept")?.includes("text/html"));
    if (SAFE_METHODS.includes(method)) {
      return url.searchParams.has("countersign") ? returning() : shown(refuse(405, "method_not_allowed", `A ${method} never performs this action.`), isPage);
    }
    // Behind a proxy, only the browser knows the origin.
    const origin = header("sec-fetch-site") === "same-origin" && URL.canParse(header("origin") ?? "") ? header("origin") : url.origin;
    const step = isPage
      ? { request: header("referer")?.match(/\?countersign=(req_\w+)$/)?.[1], return: `${origin}${url.pathname}${url.search ? `${url.search}&` : "?"}countersign=back` }
      : Object.fromEntries(new URLSearchParams(header("x-countersign") ?? ""));
    const verdict = await decide(subject, intent, step, header("user-agent"));
    if (verdict.approval) return verdict;
    const { error, request } = verdict.refusal;
    if (!isPage || error !== "approval_required" || !request?.url) return shown(verdict, isPage);
    const type = header("content-type") ?? "";
    const fields = FORM_TYPES.test(type) && Number(header("content-length") ?? 0) <= MAX_FORM_BYTES ? await form() : undefined;
    return fields ? leaving({ id: request.id, url: request.url }, type, fields) : page(413, UNCARRIED);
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
      /** @type {any} */
      const given = first;
      const verdict = await handle({
        subject: first,
        method,
        url: new URL(url),
        header: (name) => headers.get(name),
        intent: () => intentOf(rereadable(first), second),
        form: async () => fieldsOf(await ("req" in given ? given.req : given).formData()),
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
          form: () => fieldsOfExpress(request),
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
      const verdict = await decide(undefined, () => intentOf(input), rest.at(-1));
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
