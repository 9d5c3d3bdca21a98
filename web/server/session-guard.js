// Guards a backend whose callers have a session that Countersign knows. The handler runs only after their token is spent.
import { LongNumber, parseJson, stringifyJson } from "../client/json.js";
import { createConsumer } from "./consume.js";
import { forExpress, neverUnparsed, requestOf, rereadable } from "./frameworks.js";
import { callOfAction, callOfExpress, callOfFetch } from "./read-call.js";

/** @typedef {import("./consume.js").Options} Options */
/** @typedef {import("./consume.js").Intent} Intent */
/** @typedef {import("./consume.js").Approval} Approval */
/** @typedef {import("./consume.js").Refusal} Refusal */
/** @typedef {{get(name: string): string | null | undefined}} HasHeaders */

/**
 * @template T
 * @typedef {{ok: true, value: T, challenge?: undefined} | ({ok: false} & Refusal)} Outcome
 */

/** @param {Options} options */
export function createGuard(options) {
  const consume = createConsumer(options);
  return {
    /**
     * Wraps a Fetch-style handler, whose first argument is a `Request` or Hono's context.
     * @template {import("./frameworks.js").FetchStyle} First
     * @template Second
     * @param {(first: First, second: Second) => Intent | Promise<Intent>} intentOf
     * @param {(first: First, second: Second, approval: Approval) => Response | Promise<Response>} handler
     * @returns {(first: First, second: Second) => Promise<Response>}
     */
    handler: (intentOf, handler) => async (first, second) => {
      const verdict = await consume({
        request: first,
        header: (name) => requestOf(first).headers.get(name),
        intent: () => intentOf(rereadable(first), second),
        call: () => callOfFetch(first),
      });
      if (verdict.approval) return handler(first, second, verdict.approval);
      return new Response(stringifyJson(verdict.refusal), { status: verdict.status, headers: verdict.headers });
    },

    /**
     * Express middleware. It leaves the approval in `res.locals.approval`.
     * @template {HasHeaders} [Req=any]
     * @param {(request: Req) => Intent | Promise<Intent>} intentOf
     * @returns {(request: Req, response: any, next: (error?: Error) => void) => Promise<void>}
     */
    express: (intentOf) => async (request, response, next) => {
      try {
        const verdict = await consume({
          request,
          header: (name) => request.get(name),
          intent: () => intentOf(neverUnparsed(request)),
          call: () => callOfExpress(request),
        });
        if (!verdict.approval) return void response.status(verdict.status).set(verdict.headers).send(stringifyJson(verdict.refusal));
        response.locals.approval = verdict.approval;
      } catch (cause) {
        return next(forExpress(cause));
      }
      next();
    },

    /**
     * Wraps a server action. That can set no status and its caller no header, so the token is its
     * second argument, any reason for the approvers its third, and a refusal is its result.
     * @template Input, Value
     * @param {() => HasHeaders | Promise<HasHeaders>} headersOf Such as `headers` of `next/headers`.
     * @param {(input: Input) => Intent | Promise<Intent>} intentOf
     * @param {(input: Input, approval: Approval) => Value | Promise<Value>} action
     * @returns {(input: Input, token?: string, reason?: string) => Promise<Outcome<Value>>}
     */
    action: (headersOf, intentOf, action) => async (input, token, reason) => {
      const headers = await headersOf();
      const header = (/** @type {string} */ name) => headers.get(name);
      const [intent, call] = [() => intentOf(input), () => callOfAction(input, header)];
      const verdict = await consume({ request: headers, header, intent, call }, token, reason);
      if (verdict.approval) return { ok: true, value: await action(input, verdict.approval) };
      // React can send a BigInt to the page, but no instance of a class.
      const long = (/** @type {string} */ number) => (/[.e]/i.test(number) ? new LongNumber(number) : BigInt(number));
      return { ...parseJson(stringifyJson(verdict.refusal), long), ok: false };
    },
  };
}
