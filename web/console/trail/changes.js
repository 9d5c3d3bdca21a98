// What a record says was changed, as values before and after.

import { LongNumber, stringifyJson } from "../../client/json.js";
import { entryOf, inWords } from "../text.js";
import { DELETIONS } from "./events.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */
/** @typedef {{path: string[], before: unknown, after: unknown}} Change A side is undefined where there was no value. */

const CREATIONS = ["action.create_user", "agency.created", "app_user.created", "operator.create_user", "operator.import", "operator.seed_admin"];
const KEPT_FIELDS = ["email", "name", "role", "status", "ownerId", "attributes"];

/** @type {Record<string, string>} */
const LABELS = {
  email: "Email address",
  ownerId: "Owner",
  attributes: "Attribute",
  otpTtlSeconds: "Code life in seconds",
  otpMaxAttempts: "Wrong codes allowed",
  reauthTtlSeconds: "Token life in seconds",
  reauthTtlByAction: "Token life",
  requireReauthChangePassword: "Confirm before changing one’s password",
  requireReauthChangeEmail: "Confirm before changing one’s address",
  requireReauthDeleteAccount: "Confirm before deleting one’s account",
  requireReauthCriticalAction: "Confirm before suspending one’s account",
  allowEmailConfirmation: "Accept a typed email address",
  customActions: "Custom action",
  approvalRules: "Approval rule",
  apiKeyLast4: "End of the API key",
  hasApiKey: "An API key is stored",
};

/** Only the first name is ours. The others are an attribute's or an action's, and stay as they are. @param {string[]} path */
export const labelOf = ([first, ...rest]) => [entryOf(LABELS, first) ?? inWords(first.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)), ...rest].join(" › ");

/** @param {AuditRecord} record */
export const changesOf = (record) => differences([], ...sidesOf(record));

/** @param {AuditRecord} record @returns {[before: unknown, after: unknown]} */
function sidesOf({ event, targetType, details }) {
  if (targetType === "custom") return [{}, {}];
  if (details.old || details.new) return [details.old, details.new];
  const kept = Object.fromEntries(KEPT_FIELDS.map((name) => [name, details[name]]));
  if (CREATIONS.includes(event)) return [{}, kept];
  if (DELETIONS.includes(event) || event === "action.delete_agency") return [kept, {}];
  const { oldRole, oldStatus, oldEmail, oldOwnerId, revoked, rules, factors, removed, newRole, newStatus, newEmail, newOwnerId, made, added } = details;
  // The start of a change of address has changed nothing yet.
  if (event === "action.change_email") return [{}, {}];
  const lost = event.endsWith(".reset_factors") && factors?.length ? factors.map((/** @type {any} */ factor) => factor.name ?? factor) : undefined;
  return [
    { role: oldRole, status: oldStatus, email: oldEmail, ownerId: oldOwnerId, key: revoked, approvalRules: rules, factors: lost, factor: removed?.name },
    { role: newRole, status: newStatus, email: newEmail, ownerId: newOwnerId, key: made, factor: added?.name },
  ];
}

/** @param {unknown} value @returns {value is Record<string, unknown>} */
const isMap = (value) => typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof LongNumber);

/** @param {string[]} path @param {unknown} before @param {unknown} after @returns {Change[]} */
function differences(path, before, after) {
  const [old, next] = [before ?? {}, after ?? {}];
  if (isMap(old) && isMap(next)) {
    const names = Object.keys({ ...old, ...next });
    // An attribute may be an empty object, and is then a value.
    if (names.length || path.length < 2) return names.flatMap((name) => differences([...path, name], entryOf(old, name), entryOf(next, name)));
  }
  return stringifyJson(before ?? null) === stringifyJson(after ?? null) ? [] : [{ path, before: before ?? undefined, after: after ?? undefined }];
}
