// Each guarded action in words, whether it was done, asked for or only tried.

import { entryOf, inWords } from "../text.js";
import { isVote } from "./events.js";
import { literal, say, targetAgency, targetUser, targetUsers, userIn } from "./mentions.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */
/** @typedef {import("./mentions.js").Phrase} Phrase */
/** @typedef {[plain: string, past: string]} Verb */
/** @typedef {(record: AuditRecord, facts: Record<string, any>) => [Verb, Phrase]} Wording `facts` are the params and what came of them. */

/** @param {string} plain @param {string} [past] @returns {Verb} */
const verb = (plain, past = plain.replace(/e?$/, "ed")) => [plain, past];

const [CHANGE, DELETE] = [verb("change"), verb("delete")];

/** @param {string} words @param {unknown} role */
export const withRole = (words, role) => typeof role === "string" && say` ${words} ${literal(inWords(role))}`;

/** @param {AuditRecord} record */
const theUsers = (record) => say`${record.targetId && "the user "}${targetUsers(record)}`;

/** @param {{type: string, name?: string}} factor */
export const theFactor = ({ type, name }) => (type === "totp" ? ["an authenticator app"] : name ? say`the passkey ${literal(name)}` : ["a passkey"]);

/** With the words of its choice in the filter. An action that has none is told by its summary. @type {Record<string, [label: string, Wording]>} */
export const DEEDS = {
  approve_request: ["Votes for a request", () => [verb("vote"), ["on a request"]]],
  change_email: [
    "Change own address",
    (_, { newEmail }) => [verb("begin", "began"), say`to change their address${newEmail && say` to ${literal(newEmail)}`}`],
  ],
  change_password: ["Change own password", (_, { hadPassword }) => (hadPassword === false ? [verb("set", "set"), ["their first password"]] : [CHANGE, ["their password"]])],
  change_role: [
    "Change a role",
    (record, { oldRole, newRole, role }) => [CHANGE, say`the role of ${targetUsers(record)}${withRole("from", oldRole)}${withRole("to", newRole ?? role)}`],
  ],
  create_user: [
    "Create a user",
    (record, { email, role }) => [verb("invite"), say`${(!record.targetId && literal(email)) || targetUser(record)}${withRole("as", role)}`],
  ],
  critical_action: ["Suspend own account", () => [verb("suspend"), ["their own account"]]],
  delete_account: ["Delete own account", () => [DELETE, ["their own account"]]],
  delete_agency: ["Delete an agency", (record) => [DELETE, targetAgency(record)]],
  delete_user: ["Delete a user", (record) => [DELETE, theUsers(record)]],
  gemini_config: ["Change the Gemini configuration", () => [CHANGE, ["the Gemini configuration"]]],
  manage_factors: ["Change own factors", factors],
  manage_keys: ["Make or revoke a key", keys],
  reset_factors: ["Reset factors", (record) => [verb("reset", "reset"), say`the factors of ${targetUsers(record)}`]],
  set_user_status: ["Activate or deactivate a user", status],
  transfer_agency: [
    "Transfer an agency",
    (record, { newOwnerId }) => [verb("transfer", "transferred"), say`${targetAgency(record)}${newOwnerId && say` to ${userIn(record, newOwnerId)}`}`],
  ],
  update_settings: ["Change settings, rules or templates", settings],
};

/** @type {Wording} */
function factors(_, { began, removed, renewed }) {
  if (began) return [verb("begin", "began"), say`to add ${theFactor({ type: began })}`];
  if (removed) return [verb("remove"), theFactor(removed)];
  return renewed ? [verb("replace"), ["their recovery codes"]] : [CHANGE, ["their factors"]];
}

/** @type {Wording} */
function keys({ targetId }, { made, revoked, name, kind }) {
  const key = made ?? revoked ?? { name, kind };
  const holder = key.name && say` for the ${key.kind === "robot" ? "robot" : "application"} ${literal(key.name)}`;
  return [made || !targetId ? verb("make", "made") : verb("revoke"), say`a key${holder}`];
}

/** @type {Wording} */
function status(record, { oldStatus, newStatus, status: wanted = newStatus }) {
  if (wanted === "deactivated") return [verb("deactivate"), theUsers(record)];
  if (wanted !== "active") return [CHANGE, say`the status of ${targetUsers(record)}`];
  return oldStatus === "active" ? [verb("lift"), say`the locks on ${targetUsers(record)}`] : [verb("activate"), theUsers(record)];
}

/** @type {Record<string, string>} */
const SETTINGS_WITH_A_PAGE = { approvalRules: "the approval rules", customActions: "the custom actions" };

/** @type {Wording} */
function settings({ details }, { eventKey }) {
  if (eventKey) return [CHANGE, say`the mail template ${literal(inWords(eventKey))}`];
  const differing = Object.keys({ ...details.old, ...details.new }).filter((name) => JSON.stringify(details.old?.[name]) !== JSON.stringify(details.new?.[name]));
  const changed = details.new ? differing : Object.keys(details.params ?? {});
  return [CHANGE, [(changed.length === 1 && entryOf(SETTINGS_WITH_A_PAGE, changed[0])) || "the settings"]];
}

/** @param {AuditRecord} record @returns {[Verb, Phrase]} */
function deedOf(record) {
  const { event, targetType, targetId, summary, details } = record;
  const action = record.action ?? (event.startsWith("action.") ? event.slice("action.".length) : null);
  if (!action) return [verb("take", "took"), ["an action"]];
  // A custom action may have had its name before the built-in one did.
  const builtIn = targetType !== "custom" && entryOf(DEEDS, action);
  if (builtIn) return builtIn[1](record, { ...details.params, ...details });
  const what = summary ? say`“${literal(summary)}”` : say`“${literal(inWords(action))}”${targetId && say` on ${literal(targetId)}`}`;
  return [verb("carry out", "carried out"), what];
}

/** Such as "deleted the user …". @param {AuditRecord} record */
export function did(record) {
  const [[, past], rest] = deedOf(record);
  return say`${past} ${rest}`;
}

/** Such as "to delete the user …". @param {AuditRecord} record @returns {Phrase} */
export function toDo(record) {
  const { summary, details } = record;
  // A vote's own target is the request, so only its summary can say on whom.
  if (isVote(record) && summary) return say`“${literal(summary)}”`;
  const about = isVote(record) ? { ...record, action: details.approved ?? details.rejected, event: "", targetId: null } : record;
  const [[plain], rest] = deedOf(about);
  return say`to ${plain} ${rest}`;
}
