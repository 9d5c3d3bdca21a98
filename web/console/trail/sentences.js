// Each audit record as a sentence, and what is added under it: the proof, the approvers and the cause of a failure.

import { CAUSES } from "../request-facts.js";
import { counted, entryOf, inWords } from "../text.js";
import { did, theFactor, toDo, withRole } from "./deeds.js";
import { FAILURES, isDeed } from "./events.js";
import { actor, listed, literal, say, targetAgency, targetUser, userIn } from "./mentions.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */
/** @typedef {import("./mentions.js").Phrase} Phrase */
/** @typedef {(record: AuditRecord, details: Record<string, any>) => Phrase} Sentence */

/** @type {Record<string, string>} */
const METHODS = {
  password: "a password",
  email_code: "a mailed code",
  email_confirmation: "a typed address",
  passkey: "a passkey",
  totp: "an authenticator code",
  recovery_code: "a recovery code",
};

/** By `details.reason` or `details.error`. @type {Record<string, string>} */
const WHYS = {
  invalid_credentials: "The answer was wrong.",
  too_many_attempts: "There had been too many attempts.",
  method_not_allowed: "The account may not use that method.",
  code_expired: "The code had expired.",
  used_to_sign_in: "The code had been used to sign in.",
  code_not_found: "No code was pending.",
  account_locked: "The account was locked.",
  account_deactivated: "The account was deactivated.",
  account_suspended: "The account was suspended.",
  reauth_token_invalid: "The token was unknown.",
  reauth_token_wrong_owner: "The token was someone else’s.",
  reauth_token_used: "The token had been used already.",
  reauth_token_expired: "The token had expired.",
  reauth_token_mismatch: "The token was for another session or action, or was void.",
  reauth_token_unverified: "The fault is the stack’s, not theirs.",
  revoked_by_owner: "They ended it themselves.",
  signed_in_again: "They signed in again in the same browser.",
  too_many_sessions: "They had too many, and it was used least recently.",
  refresh_token_reused: "Its refresh token was used twice, so it may have been stolen.",
  too_many_reauth_failures: "It gave too many wrong answers.",
};

/** A sentence that begins with whoever acted. @param {Sentence} rest @returns {Sentence} */
const they = (rest) => (record, details) => say`${actor(record)} ${rest(record, details)}`;

/** @param {AuditRecord} record */
const purpose = (record) => record.action && say`, in order ${toDo(record)}`;

/** @param {AuditRecord} record */
function theRequest(record) {
  const { askerId, robot, app } = record.details;
  if (askerId === record.actorId) return say`their own request ${toDo(record)}`;
  const asker = askerId ? userIn(record, askerId) : robot ? say`the robot ${literal(robot)}` : app && say`a user of ${literal(app)}`;
  return say`the request${asker && say` by ${asker}`} ${toDo(record)}`;
}

/** @param {AuditRecord} record */
const byItsKey = (record) => !record.actorId && record.details.keyId;

/** One for each of `EVENTS`, and for a vote. @type {Record<string, Sentence>} */
export const SENTENCES = {
  REAUTH_SUCCESS: they((record) => say`proved who they are${purpose(record)}`),
  REAUTH_FAILED: they((record) => say`failed to prove who they are${purpose(record)}`),
  REAUTH_REQUIRED: they((record) => say`was asked for proof${purpose(record)}`),
  REAUTH_TOKEN_INVALID: they((record) => say`tried ${toDo(record)} with a bad token`),
  "auth.reauth.requested": they((record, { method }) => say`asked for ${method === "passkey" ? "a passkey’s challenge" : "a mailed code"}${purpose(record)}`),
  "guard.refused": they((record) => say`was not allowed ${toDo(record)}`),
  "server.write_refused": they((record) => say`tried ${toDo(record)}, and the table refused the write`),

  "auth.login.success": they((_, { handedOffFrom, transport }) => say`signed in${handedOffFrom ? " from their application" : transport === "bearer" && " by the API"}`),
  "auth.login.failed": (record) => say`Someone failed to sign in ${record.targetId ? say`as ${targetUser(record)}` : "with an unknown address"}`,
  "auth.login.factor_required": (record) => say`Someone gave the password of ${targetUser(record)}, and was asked for a second factor`,
  "auth.logout": they((_, { all }) => say`signed out${all && " everywhere"}`),
  "auth.session.revoked": (record) => say`A session of ${targetUser(record)} was ended`,
  "auth.handoff.begun": they(() => ["got a link from their application into the console"]),
  "auth.password.reset_request": (record) => say`Someone asked to reset the password of ${record.targetId ? targetUser(record) : "an unknown address"}`,
  "auth.password.reset_complete": they(() => ["chose a password by a mailed link"]),
  "auth.role.changed": they((record) => did({ ...record, action: "change_role" })),
  "auth.factor.added": they((_, { added }) => say`added ${added ? theFactor(added) : "a factor"}`),
  "auth.email.changed": they((_, { oldEmail, newEmail, verifiedBy }) => {
    if (verifiedBy) return ["got the address that their identity provider had verified"];
    return say`changed their address${oldEmail && say` from ${literal(oldEmail)}`}${newEmail && say` to ${literal(newEmail)}`}`;
  }),
  "auth.account.linked": they(() => ["got an account by signing in with the identity provider"]),

  "request.created": they((record) => say`asked for approval ${toDo(record)}`),
  "action.approve_request": they((record, { app }) => say`${app ? "confirmed their own" : "voted for the"} request ${toDo(record)}`),
  "request.voted_against": they((record) => say`voted against the request ${toDo(record)}`),
  "request.approved": they((record) => say`approved ${theRequest(record)}`),
  "request.rejected": they((record) => say`rejected ${theRequest(record)}`),
  "request.cancelled": (record) => {
    if (byItsKey(record)) return say`${actor(record)} withdrew its request ${toDo(record)}`;
    return record.actorId ? say`${actor(record)} cancelled ${theRequest(record)}` : say`Countersign cancelled ${theRequest(record)}`;
  },
  "request.expired": (record) => say`Time ran out for ${theRequest(record)}`,

  "app_user.created": they((record) => say`registered its user ${targetUser(record)}`),
  "app_user.updated": they((record) => say`changed the details of its user ${targetUser(record)}`),
  "app_user.deleted": they((record) => say`deleted its user ${targetUser(record)}`),
  "app_user.link_made": they((record) => say`made a link to the factors of its user ${targetUser(record)}`),

  "user.updated": they((record) => (record.actorId === record.targetId ? ["edited their own details"] : say`edited the details of ${targetUser(record)}`)),
  "user.invited": they((record) => say`sent the invitation again to ${targetUser(record)}`),
  "mail.resent": they((record, { mail }) => say`sent ${mail ? say`the mail ${literal(inWords(mail))}` : "a mail"} again to ${targetUser(record)}`),
  "agency.created": they((record) => say`created ${targetAgency(record)}`),
  "agency.updated": they((record) => say`edited ${targetAgency(record)}`),

  "operator.seed_admin": they((record) => say`made ${targetUser(record)} the first super admin`),
  "operator.create_user": they((record, { role }) => say`created the user ${targetUser(record)}${withRole("as", role)}`),
  "operator.import": they((record, { role }) => say`imported the user ${targetUser(record)}${withRole("as", role)}`),
  "operator.delete_user": they((record) => say`deleted the user ${targetUser(record)}`),
  "operator.unlock": they((record) => say`lifted the locks on ${targetUser(record)}`),
  "operator.reset_factors": they((record) => say`reset the factors of ${targetUser(record)}`),
  "operator.link": they((record) => say`linked ${targetUser(record)} to the identity provider`),
  "operator.create_agency": they((record) => say`created ${targetAgency(record)}`),
  "operator.delete_agency": they((record) => say`deleted ${targetAgency(record)}`),
  "operator.allow_email_confirmation": they(() => ["allowed a typed address as proof"]),
  "operator.declare_app": they((_, { name, kind }) => say`made a key${name && say` for the ${kind === "robot" ? "robot" : "application"} ${literal(name)}`}`),
  "operator.clear_rules": they(() => ["removed every approval rule"]),
  "operator.erase_begun": they((record) => say`began to erase the personal data of ${targetUser(record)}`),
  "operator.erase": they((record, { items }) => say`erased the personal data of ${targetUser(record)}${items > 0 && ` from ${counted(items, "item")}`}`),
  "operator.set_retention": they((_, { days }) => say`set audit records to be kept ${days > 0 ? `for ${counted(days, "day")}` : "for ever"}`),
};

/** @param {AuditRecord} record @returns {Phrase} */
export function sentence(record) {
  if (isDeed(record) && record.event !== "auth.role.changed") return say`${actor(record)} ${did(record)}`;
  const known = entryOf(SENTENCES, record.event);
  if (known) return known(record, record.details);
  // A later release wrote it.
  const target = record.targetType === "user" ? targetUser(record) : literal(record.targetId);
  return say`${actor(record)} did “${literal(inWords(record.event.replaceAll(".", " ").toLowerCase()))}”${target && say` on ${target}`}`;
}

/** @param {unknown} method Such as "a passkey". */
export const methodInWords = (method) => (typeof method === "string" ? (entryOf(METHODS, method) ?? inWords(method).toLowerCase()) : "");

/** @param {AuditRecord} record */
export function proofOf({ event, details }) {
  const method = methodInWords(details.method);
  if (!method || event === "auth.reauth.requested") return null;
  return `${Object.hasOwn(FAILURES, event) ? "Tried" : "Proved with"} ${method}`;
}

/** Without an application's user, who comes first and whose confirmation is the proof. @param {AuditRecord} record @returns {{id: string, email?: string, method?: string, at?: string}[]} */
export const approvalsOf = ({ details }) =>
  (details.approvedBy ?? []).slice(details.app ? 1 : 0);

/** @param {AuditRecord} record */
export const approversOf = (record) => listed(approvalsOf(record).map((vote) => userIn(record, vote.id, vote)));

/** Why it failed or ended. @param {AuditRecord} record */
export function whyOf({ event, details: { reason, error, message, cause, locked, mailed } }) {
  if (event === "guard.refused") return message ?? inWords(error ?? "");
  if (event === "request.cancelled") return entryOf(CAUSES, cause);
  if (event === "auth.password.reset_request") return mailed === false && "No link was mailed.";
  if (event === "auth.login.failed" && reason === "invalid_credentials") return locked && "That locked the account.";
  if (!hasCodedReason(event)) return null;
  const code = error ?? reason;
  return code && event !== "REAUTH_REQUIRED" && (entryOf(WHYS, code) ?? `${inWords(code)}.`);
}

/** Any other `reason` is one that a person gave. @param {string} event */
const hasCodedReason = (event) => /^(REAUTH_|server\.|auth\.(login|session))/.test(event);

/** What the person gave as their reason. @param {AuditRecord} record @returns {string | null} */
export const reasonOf = ({ event, details }) => (hasCodedReason(event) ? null : (details.reason ?? null));
