// Written by scripts/generate.sh from functions/src/actions.

export const ACTIONS = [
  "approve_request",
  "change_email",
  "change_password",
  "change_role",
  "create_user",
  "critical_action",
  "delete_account",
  "delete_agency",
  "delete_user",
  "gemini_config",
  "manage_factors",
  "manage_keys",
  "reset_factors",
  "set_user_status",
  "transfer_agency",
  "update_settings",
];

export const ADMIN_ACTIONS = [
  "change_role",
  "create_user",
  "delete_agency",
  "delete_user",
  "gemini_config",
  "manage_keys",
  "reset_factors",
  "set_user_status",
  "transfer_agency",
  "update_settings",
];
