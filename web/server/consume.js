// One call to Countersign's consume route, and what its answer allows.
import { parseJson, stringifyJson } from "../client/json.js";
import { TIMEOUT_MS, areText, checkShowable, checkTimeout, checkedBase, isAbout, isRefusal, present } from "./answers.js";

/**
 * @typedef {object} Options
 * @property {string} baseUrl Countersign's URL: https, or http on this machine.
 * @property {(request: any) => string | null | undefined | Promise<string | null | undefined>} [getToken]
 *   The caller's session token, in place of their `Authorization` header and cookie.
 * @property {(request: any) => ExpectedUser | null | undefined | Promise<ExpectedUser | null | undefined>} [expectUser]
 *   Who your own code has found the caller to be. Anyone else's session is refused, and so is every one if it gives nothing.
 * @property {number} [timeoutMs] 25,000 by default, which outlasts Countersign's own deadline.
 * @property {(error: Error) => void} [onError] Told why there was no usable answer. `console.error` by default.
 */

/** @typedef {{id: string} | {subject: string | number} | {email: string}} ExpectedUser */
/** @typedef {import("./answers.js").Intent & {expectUser?: ExpectedUser}} Intent */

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
/** @typedef {(name: string) => string | null | undefined} HeaderOf */

const ROUTE = "/api/auth-client/reauth/consume";
const ACCESS_COOKIE = /^__(Host|Secure)-countersign_access=/;
const NOBODY = { error: "unauthorized", message: "Sign in first." };
const UNAVAILABLE = { error: "unavailable", message: "The approval could not be checked, and nothing was changed. Try again." };

/** @param {Options} options */
export function createConsumer({ baseUrl, getToken, expectUser, timeoutMs = TIMEOUT_MS, onError = console.error }) {
  const url = checkedBase(baseUrl) + ROUTE;
  checkTimeout(timeoutMs);

  /**
   * @param {unknown} request What `getToken` is given.
   * @param {HeaderOf} header
   * @param {Intent} intent
   * @param {unknown} [reauthToken]
   * @param {unknown} [reason] For the approvers, in place of the header's.
   * @returns {Promise<{approval: Approval} | Refused>}
   */
  return async function consume(request, header, intent, reauthToken = header("x-reauth-token"), reason = undefined) {
    const session = getToken ? bearer(await getToken(request)) : sessionIn(header);
    // Half a surrogate pair would make the encoding throw.
    const encodedReason = typeof reason === "string" ? encodeURIComponent(reason.replace(/\p{Cs}/gu, "")) : header("x-approval-reason");
    const headers = present({ ...session, "content-type": "application/json", "user-agent": header("user-agent"), "x-approval-reason": encodedReason });
    const expected = expectUser ? await expectUser(request) : intent.expectUser;
    if (!expected && (expectUser || "expectUser" in intent)) return refused(401, { ...NOBODY }, undefined, []);
    checkShowable({ target: intent.target, params: intent.params }, "intent");
    const body = stringifyJson({ ...intent, expectUser: expected, reauthToken });
    /** @type {Response | undefined} */
    let response;
    try {
      // Following a redirect would hand the token to whoever it names.
      response = await fetch(url, { method: "POST", headers, body, redirect: "manual", signal: AbortSignal.timeout(timeoutMs) });
      const answer = parseJson(await response.text());
      if (response.status === 200 && approves(answer, parseJson(body))) return { approval: answer };
      if (isRefusal(response.status, answer)) {
        return refused(response.status, answer, response, ["retry-after", "www-authenticate"]);
      }
      throw new Error("The answer is neither a refusal nor an approval of this intent.");
    } catch (cause) {
      onError(new Error(`${url} gave no usable answer (${response ? `status ${response.status}` : "no response"}).`, { cause }));
      return refused(503, { ...UNAVAILABLE }, response, ["retry-after"]);
    }
  };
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
