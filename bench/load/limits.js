// Input just past each limit that the manual states for the API. The same input at the limit must fare otherwise.

import { PASSWORD } from "../rig/stack.js";
import { ACTION } from "./flows.js";

/** @typedef {[route: string, body?: unknown]} Call */

const x = (/** @type {number} */ length) => "x".repeat(length);
const ids = (/** @type {number} */ count) => Array.from({ length: count }, (_, number) => `id_${number}`);

/** @type {(change: object) => Call} */
const settings = (change) => ["POST /api/stmp/settings", change];
/** @type {(rule: object) => Call} */
const rule = (rule) => settings({ approvalRules: { update_settings: { approvers: ids(7), required: 1, ...rule } } });
/** @type {(template: object) => Call} */
const mail = (template) => ["POST /api/stmp/events", { eventKey: "welcome", template }];
/** @type {(fields: object) => Call} */
const guard = (fields) => ["POST /api/guard", { action: ACTION, user: { id: 1, email: "kim@example.com" }, session: "one", ...fields }];
/** @type {(params: string) => Call} */
const consume = (params) => ["POST /api/auth-client/reauth/consume", `{"action": "${ACTION}", "params": {"a": ${params}}}`];

/** Each with its limit, and a call of a given size. @type {[string, number, (size: number) => Call][]} */
const LIMITS = [
  ["Body, bytes", 65_536, (size) => ["POST /api/admin/delete-user", '{"userId": "usr_sam"}'.padEnd(size)]],
  ["Nesting, levels", 64, (size) => consume(`${"[".repeat(size - 2)}${"]".repeat(size - 2)}`)],
  ["A number's exponent", 308, (size) => consume(`1e${size}`)],
  ["Password, bytes", 1024, (size) => ["POST /api/v1/auth/login", { email: "nobody@example.com", password: x(size) }]],
  ["Address, bytes", 254, (size) => ["POST /auth/forgot-password", { email: `${x(60)}@${`${x(60)}.`.repeat(3)}${x(size - 244)}` }]],
  ["Id, characters", 128, (size) => ["POST /api/admin/delete-user", { userId: x(size) }]],
  ["Name, characters", 200, (size) => ["POST /api/admin/agencies", { name: x(size) }]],
  ["Code, characters", 128, (size) => ["POST /api/auth-client/reauth/confirm", { totp: x(size) }]],
  ["List of targets", 15, (size) => ["POST /api/admin/delete-user", { userIds: ids(size) }]],
  ["Page, items", 100, (size) => [`GET /api/admin/users?limit=${size}`]],
  ["Cursor's place, bytes", 1024, (size) => [`GET /api/admin/users?cursor=${Buffer.from(`users|${x(size)}|`).toString("base64url")}`]],
  ["An application's id, bytes", 256, (size) => guard({ target: x(size) })],
  ["An application's session, bytes", 16_384, (size) => guard({ session: x(size) })],
  ["Reason, characters", 1000, (size) => guard({ reason: x(size) })],
  ["Return URL, bytes", 4096, (size) => guard({ returnUrl: "https://example.com/".padEnd(size, "x") })],
  ["Return origins", 20, (size) => ["POST /api/admin/keys", { name: "Shop", kind: "app", actions: [ACTION], returnOrigins: ids(size).map((_, port) => `https://example.com:${port + 1}`) }]],
  ["Custom actions", 100, (size) => settings({ customActions: Object.fromEntries(ids(size).map((id) => [id, { permission: null, summary: id }])) })],
  ["Summary, characters", 300, (size) => settings({ customActions: { own: { permission: null, summary: x(size) } } })],
  ["Label, characters", 100, (size) => settings({ customActions: { own: { permission: null, summary: "Own", labels: { a: x(size) } } } })],
  ["Approvers", 10, (size) => rule({ approvers: ids(size) })],
  ["Votes", 5, (required) => rule({ required })],
  ["Hours to vote", 168, (hours) => rule({ hours })],
  ["A code's life, seconds", 900, (otpTtlSeconds) => settings({ otpTtlSeconds })],
  ["A token's life, seconds", 300, (reauthTtlSeconds) => settings({ reauthTtlSeconds })],
  ["Wrong codes allowed", 5, (otpMaxAttempts) => settings({ otpMaxAttempts })],
  ["Mail's subject, characters", 200, (size) => mail({ subject: x(size) })],
  ["Mail's text, characters", 20_000, (size) => mail({ text: x(size) })],
  ["Mail's HTML, characters", 40_000, (size) => mail({ html: x(size) })],
  ["The gateway's payload, bytes", 10 * 2 ** 20, (size) => ["POST /api/admin/delete-user", x(size)]],
];

/** Resolves to each limit's name and size, with the refusal of one more. @param {import("./flows.js").Scene} scene */
export async function passEachLimit({ api, app }) {
  const admin = await api.person("super_admin", PASSWORD);
  const rows = [];
  for (const [name, limit, call] of LIMITS) {
    const send = (/** @type {Call} */ [route, body]) => (route.endsWith("/guard") ? app : admin.api).send(route, body);
    const [within, past] = [await send(call(limit)), await send(call(limit + 1))];
    // A body that the gateway lets through is still too large for a function.
    const isAlike = within.body.message === past.body.message && limit <= 65_536;
    if (![400, 413].includes(past.status) || isAlike || within.status >= 500) {
      throw new Error(`${name}: ${JSON.stringify([within, past].map(({ status, body }) => [status, body.message]))}`);
    }
    rows.push({ name, limit, ...past });
  }
  return rows;
}
