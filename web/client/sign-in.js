// Signing in with a password, and through the dialog with a factor if the server asks for one.

import { CountersignDialog } from "./dialog.js";
import { ApiError } from "./errors.js";

/**
 * @typedef {object} SignInOptions
 * @property {string} [baseUrl] Countersign's URL, if not the page's origin.
 * @property {boolean} [bearer] Asks for tokens in the answer, in place of cookies.
 * @property {AbortSignal} [signal]
 * @property {Partial<import("./strings.js").Strings>} [strings]
 */

const STRINGS = { summary: "Your password is right. Signing in also takes a second factor.", confirm: "Sign in" };

/** After these the dialog stays open, for another try. */
const PASSING = ["invalid_credentials", "invalid_request", "code_expired", "too_many_attempts"];

/**
 * Resolves to the answer of the sign-in route.
 * @param {{email: string, password: string, remember_me?: boolean}} credentials
 * @param {SignInOptions} [options]
 * @returns {Promise<any>}
 */
export async function signIn(credentials, { baseUrl = "", bearer, signal, strings } = {}) {
  const url = `${baseUrl.replace(/\/+$/, "")}${bearer ? "/api/v1" : ""}/auth/login`;
  /** Resolves to a success, or to the demand for a factor. @param {object} [factor] */
  async function send(factor) {
    const [headers, body] = [{ "content-type": "application/json" }, JSON.stringify({ ...credentials, ...factor })];
    const response = await fetch(url, { method: "POST", headers, body, signal, credentials: bearer ? "same-origin" : "include" });
    const answer = await response.json().catch(() => ({}));
    if (!response.ok && answer.error !== "factor_required") throw new ApiError(response, answer);
    return answer;
  }
  const first = await send();
  return first.error ? askForFactor(send, { ...first, email: credentials.email }, { signal, strings }) : first;
}

/**
 * The dialog speaks to the routes of re-authentication, so its calls are turned into sign-ins.
 * @param {(factor?: object) => Promise<any>} send
 * @param {{email: string, methods: string[], publicKey?: object}} demand
 * @param {SignInOptions} options
 */
async function askForFactor(send, { email, methods, publicKey }, { signal, strings }) {
  const ending = new AbortController();
  /** @type {{typed: string, error: ApiError} | undefined} */
  let refused;
  /** @type {Promise<any> | undefined} */
  let sending;

  /** @type {import("./dialog.js").Api} */
  async function api(_method, path, body) {
    const typed = JSON.stringify(body);
    // A code is sent at its sixth digit, and the Enter that follows must not cost a second guess.
    if (refused?.typed === typed) throw refused.error;
    const [isStart, unused] = [path.endsWith("/request"), publicKey];
    if (isStart && unused) {
      publicKey = undefined;
      return { publicKey: unused };
    }
    try {
      const answer = await (sending = send(isStart ? {} : /** @type {object} */ (body)));
      if (!answer.error) ending.abort();
      // A field of spaces is no factor, and is answered with the demand again.
      else if (!isStart) throw new ApiError(new Response(null, { status: 400 }), { error: "invalid_request", message: "Enter a code." });
      return answer;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (error.code === "invalid_credentials" && !isStart) refused = { typed, error };
      if (error.status < 500 && !PASSING.includes(error.code)) ending.abort(error);
      throw error;
    }
  }

  const dialog = new CountersignDialog();
  const submit = () => dialog.querySelector("form")?.requestSubmit();
  dialog.addEventListener("input", ({ target }) => {
    const { name, value } = /** @type {HTMLInputElement} */ (target);
    if (name === "totp" && value.match(/\p{Nd}/gu)?.length === 6) submit();
  });
  if (methods[0] === "passkey") setTimeout(submit);
  const how = { signal: AbortSignal.any([ending.signal, ...(signal ? [signal] : [])]), strings: { ...STRINGS, ...strings } };
  const closing = await dialog.ask(api, { email, methods, providers: [] }, how).catch((error) => error);
  // Closing the dialog does not call back a sign-in that is on its way.
  const last = await sending?.catch(() => undefined);
  if (last && !last.error) return last;
  throw closing;
}
