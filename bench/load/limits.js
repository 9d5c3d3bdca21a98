// Input just past each limit that the manual states for the API and for an import. The same input at the limit must fare otherwise.

import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchDirectory } from "../rig/resources.js";
import { PASSWORD } from "../rig/stack.js";
import { ACTION } from "./flows.js";

/** @typedef {[route: string, body?: unknown]} Call */

const x = (/** @type {number} */ length) => "x".repeat(length);
const ids = (/** @type {number} */ count) => Array.from({ length: count }, (_, number) => `id_${number}`);

/** @type {(change: object) => Call} */
const settings = (change) => ["POST /api/stmp/settings", change];
/** @type {(rule: object) => Call} */
const rule = (rule) => settings({ approvalRules: { update_settings: { approvers: ids(7), required: 1, ...rule } } });
/** @type {(count: number) => Call} */
function approvers(count) {
  const actions = ["update_settings", "delete_user", "change_role", "delete_agency", "create_user", "manage_keys"];
  const share = (/** @type {number} */ place) => ids(count).filter((_, number) => number % actions.length === place);
  return settings({ approvalRules: Object.fromEntries(actions.map((action, place) => [action, { approvers: share(place), required: 1 }])) });
}
/** @type {(change: object) => Call} */
const gemini = (change) => ["POST /api/admin/gemini-config", change];
/** @type {(template: object) => Call} */
const mail = (template) => ["POST /api/stmp/events", { eventKey: "welcome", template }];
/** @type {(fields: object) => Call} */
const guard = (fields) => ["POST /api/guard", { action: ACTION, user: { id: 1, email: "kim@example.com" }, session: "one", ...fields }];
/** @type {(params: string) => Call} */
const consume = (params) => ["POST /api/auth-client/reauth/consume", `{"action": "${ACTION}", "params": {"a": ${params}}}`];

/** Attributes outgrow their limit only over two bodies, so an agency starts with these. */
const STORED = { a: x(40_000), b: "" };

/** Each with its limit, and a call of a given size. @type {[string, number, (size: number, agency: string) => Call][]} */
const LIMITS = [
  ["Body, bytes", 65_536, (size) => ["POST /api/admin/delete-user", '{"userId": "usr_sam"}'.padEnd(size)]],
  ["Nesting, levels", 64, (size) => consume(`${"[".repeat(size - 2)}${"]".repeat(size - 2)}`)],
  ["A number's exponent", 308, (size) => consume(`1e${size}`)],
  ["Password, bytes", 1024, (size) => ["POST /api/v1/auth/login", { email: "nobody@example.com", password: x(size) }]],
  ["Address, bytes", 254, (size) => ["POST /auth/forgot-password", { email: `${x(60)}@${`${x(60)}.`.repeat(3)}${x(size - 244)}` }]],
  ["Id, characters", 128, (size) => ["POST /api/admin/delete-user", { userId: x(size) }]],
  ["Name, characters", 200, (size) => ["POST /api/admin/agencies", { name: x(size) }]],
  ["Attributes in all, bytes", 65_536, (size, agency) => [`PATCH /api/admin/agencies/${agency}/details`, { attributes: { b: x(size - JSON.stringify(STORED).length) } }]],
  ["Code, characters", 128, (size) => ["POST /api/auth-client/reauth/confirm", { totp: x(size) }]],
  ["List of targets", 15, (size) => ["POST /api/admin/delete-user", { userIds: ids(size) }]],
  ["Page, items", 100, (size) => [`GET /api/admin/users?limit=${size}`]],
  ["Cursor's place, bytes", 1024, (size) => [`GET /api/admin/users?cursor=${Buffer.from(`users|${x(size)}|`).toString("base64url")}`]],
  ["Search by address, bytes", 254, (size) => [`GET /api/admin/users?email=${x(size)}`]],
  ["Events in a search", 8, (size) => [`GET /api/admin/audit?event=${ids(size)}`]],
  ["An application's id, bytes", 256, (size) => guard({ target: x(size) })],
  ["An application's session, bytes", 16_384, (size) => guard({ session: x(size) })],
  ["Reason, characters", 1000, (size) => guard({ reason: x(size) })],
  ["A suspension's reason, characters", 1000, (size) => ["POST /api/auth-client/critical-action", { type: "suspend_account", reason: x(size) }]],
  ["Return URL, bytes", 4096, (size) => guard({ returnUrl: "https://example.com/".padEnd(size, "x") })],
  ["Return origins", 20, (size) => ["POST /api/admin/keys", { name: "Shop", kind: "app", actions: [ACTION], returnOrigins: ids(size).map((_, port) => `https://example.com:${port + 1}`) }]],
  ["Custom actions", 100, (size) => settings({ customActions: Object.fromEntries(ids(size).map((id) => [id, { permission: null, summary: id }])) })],
  ["Summary, characters", 300, (size) => settings({ customActions: { own: { permission: null, summary: x(size) } } })],
  ["Label, characters", 100, (size) => settings({ customActions: { own: { permission: null, summary: "Own", labels: { a: x(size) } } } })],
  ["A labelled param's name, bytes", 128, (size) => settings({ customActions: { own: { permission: null, summary: "Own", labels: { [x(size)]: "A" } } } })],
  ["A threshold's param, bytes", 128, (size) => settings({ approvalRules: { [ACTION]: { approvers: ids(2), required: 1, when: { param: x(size), atLeast: 1 } } } })],
  ["Approvers", 10, (size) => rule({ approvers: ids(size) })],
  ["Approvers of all rules", 50, approvers],
  ["Votes", 5, (required) => rule({ required })],
  ["Hours to vote", 168, (hours) => rule({ hours })],
  ["A code's life, seconds", 900, (otpTtlSeconds) => settings({ otpTtlSeconds })],
  ["A token's life, seconds", 300, (reauthTtlSeconds) => settings({ reauthTtlSeconds })],
  ["Wrong codes allowed", 5, (otpMaxAttempts) => settings({ otpMaxAttempts })],
  ["Mail's subject, characters", 200, (size) => mail({ subject: x(size) })],
  ["Mail's text, characters", 20_000, (size) => mail({ text: x(size) })],
  ["Mail's HTML, characters", 40_000, (size) => mail({ html: x(size) })],
  ["Gemini's key, characters", 1024, (size) => gemini({ apiKey: x(size) })],
  ["Gemini's model, characters", 128, (size) => gemini({ model: x(size) })],
  ["Gemini's temperature", 2, (temperature) => gemini({ temperature })],
  ["Gemini's output, tokens", 1_000_000, (maxOutputTokens) => gemini({ maxOutputTokens })],
];

/** Resolves to each limit's name and size, with the refusal of one more. @param {import("./flows.js").Scene} scene */
export async function passEachLimit({ api, app }) {
  const admin = await api.person("super_admin", PASSWORD);
  const { id } = await admin.api.expect(201, "POST /api/admin/agencies", { name: "Full", attributes: STORED });
  const rows = [];
  for (const [name, limit, call] of LIMITS) {
    const send = (/** @type {Call} */ [route, body]) => (route.endsWith("/guard") ? app : admin.api).send(route, body);
    const [within, past] = [await send(call(limit, id)), await send(call(limit + 1, id))];
    const isAlike = within.body.message === past.body.message;
    if (![400, 413].includes(past.status) || isAlike || within.status >= 500) {
      throw new Error(`${name}: ${JSON.stringify([within, past].map(({ status, body }) => [status, body.message]))}`);
    }
    rows.push({ name, limit, ...past });
  }
  return rows;
}

/** The same for a row of each format, in a dry run. @param {string[]} command @param {Record<string, string>} env */
export function passImportLimit([program, ...args], env) {
  const [limit, file] = [2 ** 20, join(scratchDirectory(), "users")];
  const formats = [["CSV", "email,name\n", "b@example.com,B"], ["JSON Lines", '{"email": "a@example.com"}\n', '{"email": "b@example.com"}']];
  return formats.map(([format, opening, row]) => {
    const [within, past] = [limit, limit + 1].map((size) => {
      writeFileSync(file, `${opening}${row.padEnd(size - 1)}\n`);
      const started = performance.now();
      const { status, stderr } = spawnSync(program, [...args, "import", file, "--dry-run"], { env, encoding: "utf8", timeout: 60_000 });
      return { status, stderr, milliseconds: performance.now() - started };
    });
    if (within.status !== 0 || !past.stderr.includes("longer than 1 MiB")) throw new Error(`${format}: ${JSON.stringify([within, past])}`);
    return { name: `A row of ${format}, bytes`, limit, status: `exit ${past.status}`, milliseconds: past.milliseconds };
  });
}
