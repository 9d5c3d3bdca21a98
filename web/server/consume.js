// One call to Countersign's consume route, and what its answer allows.
import { parseJson, stringifyJson } from "../client/json.js";
import { TIMEOUT_MS, areText, checkTimeout, checkedBase, isAbout, isRefusal, present, printable } from "./answers.js";
import { UnboundCall } from "./body.js";
import { checkedIgnore, describeCall } from "./call.js";
import { CALL_PARAM, checkIntent, withoutCall } from "./intent.js";

/**
 * @typedef {object} Options
 * @property {string} baseUrl Countersign's URL: https, or http on this machine.
 * @property {(request: any) => string | null | undefined | Promise<string | null | undefined>} [getToken]
 *   The caller's session token, in place of their `Authorization` header and cookie.
 * @property {ExpectUser | "in-intent" | "countersign-only"} expectUser
 *   Who your own sign-in has found the caller to be. Anyone else's session is refused, and so is every one if it gives
 *   nothing. With "in-intent", each intent's `expectUser` says so instead. With "countersign-only", you declare that
 *   the session which this guard forwards is your application's only one.
 * @property {string[]} [ignore] Fields that change between two tries of one call, such as a CAPTCHA's answer. The
 *   person does not approve those, so the handler must not act on them.
 * @property {number} [timeoutMs] 25,000 by default, which outlasts Countersign's own deadline.
 * @property {(error: Error) => void} [onError] Told why there was no usable answer. `console.error` by default.
 */

/** @typedef {{id: string} | {subject: string | number} | {email: string}} ExpectedUser */
/** @typedef {ExpectedUser | null | undefined} Expected */
/** @typedef {(request: any) => Expected | Promise<Expected>} ExpectUser */
/** @typedef {import("./intent.js").Intent & {expectUser?: ExpectedUser}} Intent */

/**
 * @typedef {object} Approval The token was spent on this intent.
 * @property {string} action
 * @property {string | null} target
 * @property {Record<string, unknown>} params
 * @property {{id: string, email: string, role: string}} user
 * @property {string | null} subject Their id at your identity provider.
 * @property {string} tokenId As in the audit record.
 * @property {string} [requestId] If the action has a rule.
 * @property {import("./answers.js").Approver[]} [approvedBy] Likewise.
 */

/** @typedef {{error: string, message: string, challenge?: import("../client/client.js").Challenge, request?: import("./wait.js").ApprovalRequest}} Refusal */
/** @typedef {{approval?: undefined, status: number, headers: Record<string, string>, refusal: Refusal}} Refused */
/** @typedef {import("./body.js").HeaderOf} HeaderOf */

/**
 * @typedef {object} Source What the guard needs of a call.
 * @property {unknown} request What `getToken` and `expectUser` are given.
 * @property {HeaderOf} header
 * @property {() => Intent | Promise<Intent>} intent
 * @property {() => import("./call.js").Call | Promise<import("./call.js").Call>} call
 */

const ROUTE = "/api/auth-client/reauth/consume";
const ACCESS_COOKIE = /^(__(Host|Secure)-)?countersign_access=/; // The local server's has no prefix.
const NOBODY = { error: "unauthorized", message: "Sign in first." };
const UNAVAILABLE = { error: "unavailable", message: "The approval could not be checked, and nothing was changed. Try again." };
const EXPECT_USER =
  "expectUser is required. Give a function that says who is signed in to your application, so that nobody else can " +
  'approve for them, or "countersign-only" if it has no sign-in of its own.';

/** @param {Options} options */
export function createConsumer(options) {
  const { baseUrl, getToken, expectUser, timeoutMs = TIMEOUT_MS, onError = console.error } = options;
  const url = checkedBase(baseUrl) + ROUTE;
  checkTimeout(timeoutMs);
  const ignored = checkedIgnore(options.ignore);
  const isFunction = typeof expectUser === "function";
  if (!isFunction && !["in-intent", "countersign-only"].includes(expectUser)) throw new TypeError(EXPECT_USER);

  /**
   * @param {Source} source
   * @param {unknown} [reauthToken]
   * @param {unknown} [reason] For the approvers, in place of the header's.
   * @returns {Promise<{approval: Approval} | Refused>}
   */
  return async function consume(source, reauthToken = source.header("x-reauth-token"), reason = undefined) {
    try {
      // The call is read first, because the intent's function may use up the body.
      const call = await source.call();
      const intent = await source.intent();
      const own = checkIntent(intent, "expectUser");
      const expected = isFunction ? await expectUser(source.request) : intent.expectUser;
      const expectsSomeone = expectUser !== "countersign-only" || "expectUser" in intent;
      if (expectsSomeone && !expected) return refused(401, { ...NOBODY }, undefined, []);
      const params = { ...own, [CALL_PARAM]: await describeCall(call, ignored, own) };
      const { action, target } = intent;
      const body = stringifyJson({ action, target, params, expectUser: expected, reauthToken });
      return await spend(await headersFor(source, reason), body);
    } catch (error) {
      if (!(error instanceof UnboundCall)) throw error;
      if (error.status === 500) onError(error);
      return refused(error.status, { error: error.code, message: error.message }, undefined, []);
    }
  };

  /** @param {Source} source @param {unknown} reason */
  async function headersFor({ request, header }, reason) {
    const session = getToken ? bearer(await getToken(request)) : sessionIn(header);
    // Half a surrogate pair would make the encoding throw.
    const encodedReason = typeof reason === "string" ? encodeURIComponent(reason.replace(/\p{Cs}/gu, "")) : header("x-approval-reason");
    const about = { "user-agent": printable(header("user-agent")), "x-approval-reason": encodedReason };
    return present({ ...session, ...about, "content-type": "application/json" });
  }

  /** @param {Record<string, string>} headers @param {string} body @returns {Promise<{approval: Approval} | Refused>} */
  async function spend(headers, body) {
    /** @type {Response | undefined} */
    let response;
    try {
      // Following a redirect would hand the token to whoever it names.
      response = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
      const answer = parseJson(await response.text());
      if (response.status === 200 && approves(answer, parseJson(body))) return { approval: withoutCall(answer) };
      if (isRefusal(response.status, answer)) {
        return refused(response.status, answer, response, ["retry-after", "www-authenticate"]);
      }
      throw new Error("The answer is neither a refusal nor an approval of this intent.");
    } catch (cause) {
      onError(new Error(`${url} gave no usable answer (${response ? `status ${response.status}` : "no response"}).`, { cause }));
      return refused(503, { ...UNAVAILABLE }, response, ["retry-after"]);
    }
  }
}

/** @param {string | null | undefined} token */
const bearer = (token) => ({ authorization: token && `Bearer ${token}` });

/**
 * The application's other cookies, and a proxy's password, stay behind. Only Countersign can tell whether a bearer
 * token is meant for it, so the cookie goes too. It judges the Origin, so that is never made up.
 * @param {HeaderOf} header
 */
function sessionIn(header) {
  const offers = (header("authorization") ?? "").split(",").map((offer) => offer.trim());
  const cookies = (header("cookie") ?? "").split(";").map((cookie) => cookie.trim());
  const cookie = cookies.filter((cookie) => ACCESS_COOKIE.test(cookie)).join("; ");
  return { authorization: offers.filter((offer) => /^bearer\s/i.test(offer)).join(","), cookie, origin: cookie && header("origin") };
}

/**
 * @param {number} status
 * @param {Refusal} refusal
 * @param {Response | undefined} response
 * @param {string[]} names The response's headers that are passed on.
 * @returns {Refused}
 */
function refused(status, refusal, response, names) {
  const passed = present(Object.fromEntries(names.map((name) => [name, response?.headers.get(name)])));
  return { status, refusal, headers: { ...passed, "content-type": "application/json", "cache-control": "no-store" } };
}

/** @param {any} answer @param {Intent} sent */
const approves = (answer, sent) => areText(answer.tokenId, answer.user?.id, answer.user?.email, answer.user?.role) && isAbout(answer, sent);
