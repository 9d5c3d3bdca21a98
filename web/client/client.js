import { CountersignDialog } from "./dialog.js";
import { ApiError } from "./errors.js";
import { parseJson, stringifyJson } from "./json.js";

/** @typedef {import("../typedefs/client.js").Options} Options */
/** @typedef {import("../typedefs/client.js").Challenge} Challenge */
/** @typedef {ReturnType<typeof createClient>} Client */

/** @param {Response} response @returns {Promise<any>} */
const bodyOf = async (response) => (await response.clone().text().then(parseJson).catch(() => null)) ?? {};

/** @param {Response} response @returns {Promise<any>} */
const refusalOf = async (response) => (response.status === 401 || response.status === 403 ? bodyOf(response) : {});

/** A token that the body holds would contradict the new one. @param {Request} request @param {string} token */
async function renewed(request, token) {
  const body = await request.clone().text().then(parseJson).catch(() => null);
  return body?.reauthToken ? new Request(request, { body: stringifyJson({ ...body, reauthToken: token }) }) : request;
}

/** @param {Options} [options] */
export function createClient(options = {}) {
  const { getToken } = options;
  const base = options.baseUrl?.replace(/\/+$/, "") ?? "";
  /** @type {Map<string, Promise<Response>>} */
  const approving = new Map();
  /** @type {Promise<unknown>} */
  let dialogs = Promise.resolve();
  /** @type {Promise<Response | undefined> | undefined} */
  let refreshing;
  let refreshes = 0;
  const told = new Set();

  /** Resolves to the server's refusal, if there is one. */
  async function refresh() {
    if (options.refresh || getToken) await options.refresh?.();
    else {
      const response = await fetch(`${base}/auth/refresh`, { method: "POST", credentials: "include" });
      if (response.status === 401 || response.status === 403) options.onSignedOut?.();
      if (!response.ok) return response;
    }
    refreshes++;
  }

  /** @param {Request} request @param {string} [token] @param {string} [reason] */
  async function send(request, token, reason) {
    const attempt = async () => {
      const copy = new Request(request.clone(), getToken || request.credentials === "omit" ? {} : { credentials: "include" });
      const bearer = await getToken?.();
      if (bearer) copy.headers.set("authorization", `Bearer ${bearer}`);
      if (token) copy.headers.set("x-reauth-token", token);
      if (reason) copy.headers.set("x-approval-reason", encodeURIComponent(reason.replace(/\p{Cs}/gu, "")));
      return fetch(copy);
    };
    const seen = refreshes;
    let response = await attempt();
    if ((await refusalOf(response)).error === "token_expired") {
      // A request that left before the last refresh needs no other.
      const refusal = seen === refreshes && (await (refreshing ??= refresh().finally(() => (refreshing = undefined))));
      if (refusal) return refusal.clone();
      response = await attempt();
    }
    const { error, request: approval } = await refusalOf(response);
    if (error === "unauthorized") options.onSignedOut?.();
    // Once for each request, since a program may ask again and again.
    if (error === "approval_required" && approval?.requester?.kind === "user" && options.sentNotice !== false && !told.has(approval.id)) {
      told.add(approval.id);
      reauthenticate({ summary: approval.summary, approval }).catch(() => {});
    }
    return response;
  }

  /** @param {(request: Request) => Promise<Response>} via */
  const json =
    (via) =>
    /**
     * @param {string} method
     * @param {string} path
     * @param {unknown} [body]
     * @param {Record<string, string>} [headers]
     */
    async (method, path, body, headers = {}) => {
      if (body !== undefined) headers = { "content-type": "application/json", ...headers };
      const response = await via(new Request(base + path, { method, headers, body: stringifyJson(body) }));
      const answer = await bodyOf(response);
      if (!response.ok) throw new ApiError(response, answer);
      return answer;
    };

  /**
   * Opens the dialog, and resolves to a token for the challenge. With `admin`, only admins get one.
   * @param {Challenge} [challenge]
   * @param {import("./dialog.js").How} [how]
   * @returns {Promise<string>}
   */
  function reauthenticate(challenge = {}, how = {}) {
    const token = dialogs.then(() => new CountersignDialog().ask(json(send), challenge, { strings: options.strings, ...how }));
    dialogs = token.then(() => {}, () => {});
    return token;
  }

  /**
   * `fetch`, repeated once with a token if the server asks for one.
   * @param {RequestInfo | URL} input
   * @param {RequestInit} [init]
   * @returns {Promise<Response>}
   */
  async function guardedFetch(input, init) {
    const request = new Request(input, init);
    const originOf = (/** @type {string} */ url) => new URL(url, location.href).origin;
    if (!["", base, ...(options.origins ?? [])].map(originOf).includes(originOf(request.url))) return fetch(request);
    const response = await send(request);
    const { error, challenge } = await refusalOf(response);
    if (error !== "reauth_required" && error !== "reauth_token_expired") return response;

    // The two requests of a double click share one dialog and one repeat. Latin-1 keeps all bytes apart.
    const body = new TextDecoder("latin1").decode(await request.clone().arrayBuffer());
    const key = JSON.stringify([request.method, request.url, ...request.headers, body]);
    let reason = "";
    const approval =
      approving.get(key) ??
      reauthenticate(challenge, { signal: request.signal, onReason: (typed) => (reason = typed) })
        .then(async (token) => send(await renewed(request, token), token, reason))
        .finally(() => approving.delete(key));
    approving.set(key, approval);
    return (await approval).clone();
  }

  return { fetch: guardedFetch, api: json(guardedFetch), reauthenticate };
}
