// What the clients do, and the search afterwards for a write that was answered and is not there.

import { randomUUID } from "node:crypto";
import { PASSWORD } from "../rig/stack.js";

export const ACTION = "delete_project";

/**
 * @typedef {object} Scene
 * @property {import("./api.js").Api} api Signed in as nobody.
 * @property {import("./api.js").Api} app With an application's key.
 * @property {string[]} agencies Several clients edit each.
 * @property {Ledger} ledger
 */

/** @typedef {(scene: Scene, client: number) => Promise<(turn: number) => Promise<void>>} Flow It prepares one client's turn. */

/** What the server has said is done. */
export class Ledger {
  /** By event, the targets that must have one record each. @type {Map<string, string[]>} */
  deeds = new Map();
  /** By path and attribute, the count that it must have reached. @type {Map<string, number>} */
  counts = new Map();

  /** @param {string} event @param {string} target */
  note(event, target) {
    this.deeds.set(event, this.deeds.get(event) ?? []);
    this.deeds.get(event)?.push(target);
  }

  /** Resolves to the number of writes that were found. @param {import("./api.js").Api} admin */
  async check(admin) {
    for (const [event, targets] of this.deeds) {
      const records = new Map();
      for (const { targetId } of await admin.list(`/api/admin/audit?event=${event}`)) records.set(targetId, (records.get(targetId) ?? 0) + 1);
      const wrong = targets.find((target) => records.get(target) !== 1);
      if (wrong) throw new Error(`${event} on ${wrong} has ${records.get(wrong) ?? 0} records`);
    }
    const users = new Map((await admin.list("/api/admin/users?q=")).map((user) => [user.id, user]));
    const back = this.deeds.get("action.delete_user")?.find((id) => users.has(id));
    const unchanged = this.deeds.get("auth.role.changed")?.find((id) => users.get(id)?.role !== "pm");
    if (back ?? unchanged) throw new Error(`the change to ${back ?? unchanged} is lost`);
    for (const [place, count] of this.counts) {
      const [path, name] = place.split(" ");
      const stored = (await admin.expect(200, `GET ${path}`)).attributes[name];
      if (!(stored >= count)) throw new Error(`${place} is ${stored}, and was answered ${count}`);
    }
    return [...this.deeds.values()].flat().length + this.counts.size;
  }
}

/** @param {string} route @param {string} event @param {object} rest @param {string} [password] @returns {Flow} */
const onAUser = (route, event, rest, password) => async ({ api, ledger }) => {
  const admin = await api.person("admin", password);
  return async () => {
    const body = { userId: (await api.person("user")).id, ...rest };
    await (await admin.sudo(route, body)).expect(200, route, body);
    ledger.note(event, body.userId);
  };
};

/** @type {Flow} */
async function session({ api }) {
  const { email } = await api.person("user", PASSWORD);
  return async () => {
    const { refreshToken } = await api.expect(200, "POST /api/v1/auth/login", { email, password: PASSWORD });
    const own = api.as((await api.expect(200, "POST /api/v1/auth/refresh", { refreshToken })).accessToken);
    await own.expect(200, "GET /auth/me");
    await own.expect(204, "POST /auth/logout");
    await own.expect(401, "GET /auth/me");
  };
}

/** @type {Flow} */
async function ownAction({ api, ledger }) {
  const [admin, route] = [await api.person("admin"), "POST /api/auth-client/reauth/consume"];
  return async () => {
    const body = { action: ACTION, target: randomUUID() };
    const sudo = await admin.sudo(route, body);
    await sudo.expect(200, route, body);
    ledger.note(`action.${ACTION}`, body.target);
    await sudo.expect(401, route, body);
  };
}

/** @type {Flow} */
async function application({ api, app, ledger }) {
  return async () => {
    const [target, email] = [randomUUID(), `${randomUUID()}@example.com`];
    const body = { action: ACTION, target, user: { id: email, email }, session: "one" };
    const { request } = await app.expect(403, "POST /api/guard", body);
    const page = api.as(request.url.split("#")[1]);
    await page.expect(200, "POST /api/auth-client/reauth/request");
    /** @type {{items: {to: string, text: string}[]}} */
    const inbox = await api.expect(200, "GET /dev/mail");
    const code = inbox.items.find(({ to }) => to === email)?.text.match(/code is (\d{6})/)?.[1];
    const { reauthToken } = await page.expect(200, "POST /api/auth-client/reauth/confirm", { code });
    await page.expect(200, `POST /api/requests/${request.id}/approve`, { reauthToken });
    await app.expect(200, "POST /api/guard", body);
    ledger.note(`action.${ACTION}`, target);
  };
}

/** @type {Flow} */
async function edit({ api, agencies, ledger }, client) {
  const [admin, name] = [await api.person("admin"), `client${client}`];
  return async (turn) => {
    const path = `/api/admin/agencies/${agencies[turn % agencies.length]}`;
    await admin.api.expect(200, `PATCH ${path}/details`, { attributes: { [name]: turn } });
    ledger.counts.set(`${path} ${name}`, turn);
  };
}

/** @type {Flow} */
async function read({ api }) {
  const admin = await api.person("admin");
  return async (turn) => void (await admin.api.expect(200, `GET /api/admin/${["users", "audit", "agencies"][turn % 3]}?limit=20`));
}

export const FLOWS = [
  onAUser("POST /api/admin/delete-user", "action.delete_user", {}, PASSWORD),
  onAUser("POST /api/admin/change-role", "auth.role.changed", { role: "pm" }),
  session,
  ownAction,
  application,
  edit,
  edit,
  read,
];
