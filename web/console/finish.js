// Finishes one's own approved request, by making its call again.

import { h } from "./dom.js";
import { toast } from "./feedback.js";
import { field, formModal } from "./forms.js";
import { showKeyOnce } from "./new-key.js";
import { api, loadSession } from "./session.js";

/** @typedef {import("./types.js").ApprovalRequest} ApprovalRequest */
/** @typedef {(target: string | null, params: Record<string, unknown>) => [method: string, path: string, body?: object]} Call */

const ADMIN = "/api/admin";

/** A list of users has no target, and its ids are among the params. @param {string} route @returns {Call} */
const onUsers = (route) => (target, params) => ["POST", `${ADMIN}/${route}`, { ...params, userId: target ?? undefined }];

/** One for each of `ADMIN_ACTIONS`. @type {Record<string, Call>} */
const CALLS = {
  change_role: onUsers("change-role"),
  create_user: (_, params) => ["POST", `${ADMIN}/users`, params],
  delete_agency: (target) => ["DELETE", `${ADMIN}/agencies/${target}`],
  delete_user: onUsers("delete-user"),
  gemini_config: (_, params) => ["POST", `${ADMIN}/gemini-config`, params],
  manage_keys: (target, params) => (target ? ["DELETE", `${ADMIN}/keys/${target}`] : ["POST", `${ADMIN}/keys`, params]),
  reset_factors: onUsers("reset-factors"),
  set_user_status: onUsers("user-status"),
  transfer_agency: (target, params) => ["PATCH", `${ADMIN}/agencies/${target}`, params],
  update_settings: (_, params) => ["POST", params.eventKey ? "/api/stmp/events" : "/api/stmp/settings", params],
};

/** @param {ApprovalRequest} request */
export async function finish(request) {
  // A request holds a secret as true, or as false if it is removed.
  const { apiKey } = request.params;
  if (!apiKey) return repeat(request, apiKey === false ? { apiKey: "" } : {});
  formModal(
    "Enter the API key again",
    { submit: "Finish", onSubmit: (value) => repeat(request, { apiKey: value("apiKey").trim() }) },
    h("p", {}, "A request does not keep a secret. The approval holds only for the key that you entered when you asked."),
    field("API key", "apiKey", { type: "password", autocomplete: "new-password", required: true }),
  );
}

/** @param {ApprovalRequest} request @param {object} secrets */
async function repeat({ action, target, params, summary }, secrets) {
  const answer = await api(...CALLS[action](target, { ...params, ...secrets }));
  // Before anything else, since the next call could fail and the key is given only once.
  if (answer.key) await showKeyOnce(answer.key);
  // It draws the page again, and the rules may have changed.
  await loadSession();
  toast(`Done: ${summary}`);
}
