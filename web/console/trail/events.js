// The kinds of audit record that the trail treats apart from the rest.

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

export const AUDIT = "/api/admin/audit";

/** On the way to an action, whose own record says all that they do. */
export const STEPS = ["REAUTH_REQUIRED", "REAUTH_SUCCESS", "auth.reauth.requested"];

/** Each with the word that marks its row. @type {Record<string, string>} */
export const FAILURES = {
  REAUTH_FAILED: "Failed",
  REAUTH_TOKEN_INVALID: "Refused",
  "auth.login.failed": "Failed",
  "guard.refused": "Refused",
  "request.rejected": "Rejected",
  "server.write_refused": "Failed",
};

export const DELETIONS = ["action.delete_user", "action.delete_account", "app_user.deleted", "operator.delete_user"];

/** An approver's vote, whose target is the request. @param {AuditRecord} record */
export const isVote = ({ event, targetType }) => event === "request.voted_against" || (event === "action.approve_request" && targetType !== "custom");

/** A guarded action that took effect. @param {AuditRecord} record */
export const isDeed = (record) => (record.event.startsWith("action.") || record.event === "auth.role.changed") && !isVote(record);
