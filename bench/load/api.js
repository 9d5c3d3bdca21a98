// A caller of the API that keeps count of what it is told.

import { randomUUID } from "node:crypto";
import { send } from "../rig/http.js";

/** @typedef {{status: number, body: any, milliseconds: number}} Answer */

/** A 503, which a client under load must expect. */
export class Busy extends Error {}

export class Api {
  /**
   * @param {string} url
   * @param {{statuses: Map<number, number>, times: number[]}} tally
   * @param {Record<string, string>} headers
   */
  constructor(url, tally = { statuses: new Map(), times: [] }, headers = {}) {
    this.url = url;
    this.tally = tally;
    this.headers = headers;
  }

  /** @param {Record<string, string>} headers */
  with(headers) {
    return new Api(this.url, this.tally, { ...this.headers, ...headers });
  }

  /** @param {string} token */
  as(token) {
    return this.with({ authorization: `Bearer ${token}` });
  }

  /**
   * @param {string} route A method and a path.
   * @param {unknown} [body] Text is sent as it is.
   * @returns {Promise<Answer>}
   */
  async send(route, body) {
    const [[method, path], text] = [route.split(" "), typeof body === "string" ? body : (JSON.stringify(body) ?? "")];
    const started = performance.now();
    const { status, body: answer } = await send(method, this.url + path, { ...this.headers, "content-length": Buffer.byteLength(text) }, text);
    const milliseconds = performance.now() - started;
    this.tally.statuses.set(status, (this.tally.statuses.get(status) ?? 0) + 1);
    this.tally.times.push(milliseconds);
    return { status, body: answer ? JSON.parse(answer) : undefined, milliseconds };
  }

  /** Resolves to the body. @param {number} expected @param {string} route @param {unknown} [body] */
  async expect(expected, route, body) {
    const answer = await this.send(route, body);
    if (answer.status === expected) return answer.body;
    throw new (answer.status === 503 ? Busy : Error)(`${route} answered ${answer.status} ${JSON.stringify(answer.body)}`);
  }

  /** Every item of a list. @param {string} path With a query. */
  async list(path) {
    /** @type {any[]} */
    const items = [];
    for (let cursor = ""; cursor !== null; ) {
      const page = await this.expect(200, `GET ${path}&limit=100&cursor=${cursor}`);
      items.push(...page.items);
      cursor = page.nextCursor;
    }
    return items;
  }

  /** Someone new. Without a password they prove themselves by typing their address. @param {string} role @param {string} [password] */
  async person(role, password) {
    const email = `${randomUUID()}@example.com`;
    const { id, accessToken } = await this.expect(200, "POST /dev/accounts", { email, role, password });
    const api = this.as(accessToken);
    /** Asks, is challenged, proves, and resolves to a caller who holds the token. @param {string} route @param {unknown} body */
    async function sudo(route, body) {
      const { action, target, params, basis } = (await api.expect(401, route, body)).challenge;
      const proof = { action, target, params, basis, ...(password ? { password } : { confirmEmail: email }) };
      return api.with({ "x-reauth-token": (await api.expect(200, "POST /api/auth-client/reauth/confirm", proof)).reauthToken });
    }
    return { id: /** @type {string} */ (id), email, api, sudo };
  }
}

/** @typedef {Awaited<ReturnType<Api["person"]>>} Person */
