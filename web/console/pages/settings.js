// The settings of re-authentication.

import { h } from "../dom.js";
import { loaded, toast } from "../feedback.js";
import { changes, checkbox, editForm, field } from "../forms.js";
import { mapEditor } from "../map-editor.js";
import { card, heading } from "../parts.js";
import { api } from "../session.js";

const SETTINGS = "/api/stmp/settings";

const SELF_SERVICE = {
  requireReauthChangePassword: "Changing their password",
  requireReauthChangeEmail: "Changing their email address",
  requireReauthDeleteAccount: "Deleting their account",
  requireReauthCriticalAction: "Suspending their account",
};
const SWITCHES = [...Object.keys(SELF_SERVICE), "allowEmailConfirmation", "requireBoundTokens", "requireFactorAtSignIn", "requireFactorForAdmins"];
const NUMBERS = ["otpTtlSeconds", "otpMaxAttempts", "reauthTtlSeconds"];

export const settings = () => [heading("Settings", "A change applies from the next request."), loaded(editor)];

/** @param {() => Promise<void>} reload */
async function editor(reload) {
  const now = await api("GET", SETTINGS);
  const lives = mapEditor(
    "token life",
    { Action: { required: true }, Seconds: { type: "number", min: 30, max: 300, required: true } },
    Object.entries(now.reauthTtlByAction).map(([action, seconds]) => [action, String(seconds)]),
  );

  /** @param {import("../forms.js").Values} value */
  async function onSubmit(value) {
    const wanted = {
      ...Object.fromEntries(SWITCHES.map((name) => [name, Boolean(value(name))])),
      ...Object.fromEntries(NUMBERS.map((name) => [name, Number(value(name))])),
      reauthTtlByAction: Object.fromEntries([...lives.read()].map(([action, [seconds]]) => [action, Number(seconds)])),
    };
    await api("POST", SETTINGS, changes(now, wanted));
  }

  async function onSaved() {
    await reload();
    toast("The settings are saved.");
  }

  /** @param {string} label @param {string} name @param {number} min @param {number} max */
  const number = (label, name, min, max) =>
    field(label, name, { type: "number", min, max, value: now[name], required: true }, `From ${min} to ${max}.`);
  /** @param {...import("../dom.js").Children} fields */
  const body = (...fields) => h("div", { class: "fields" }, ...fields);
  return editForm(
    { submit: "Save changes", onSubmit, onSaved },
    card(
      "Ask people to confirm before",
      "Admins, and anyone with a passkey, an authenticator app or no password, are always asked.",
      body(Object.entries(SELF_SERVICE).map(([name, label]) => checkbox(label, name, now[name]))),
    ),
    card(
      "Second factor",
      "A passkey or an authenticator app, which people add under My account.",
      body(
        checkbox(
          "Ask for it at sign-in",
          "requireFactorAtSignIn",
          now.requireFactorAtSignIn,
          "For everyone who has one, and their scripts too. Switching this on ends their sessions, but for this one.",
        ),
        checkbox(
          "Admins must have one",
          "requireFactorForAdmins",
          now.requireFactorForAdmins,
          "An admin without one can take no guarded action but adding one.",
        ),
      ),
    ),
    card(
      "Mailed codes",
      "Six digits, for confirming an action or a new address.",
      body(
        h(
          "div",
          { class: "columns" },
          number("Code life in seconds", "otpTtlSeconds", 30, 900),
          number("Wrong codes allowed", "otpMaxAttempts", 1, 5),
        ),
        checkbox(
          "Accept a typed email address",
          "allowEmailConfirmation",
          now.allowEmailConfirmation,
          "For accounts without a password or factor. It stops slips, but not someone who has stolen the session.",
        ),
      ),
    ),
    card(
      "Tokens",
      "A confirmation earns a token that is good for one action.",
      body(
        h("div", { class: "columns" }, number("Token life in seconds", "reauthTtlSeconds", 30, 300)),
        checkbox(
          "Require bound tokens",
          "requireBoundTokens",
          now.requireBoundTokens,
          "Refuses a token that does not name its action, target and parameters.",
        ),
        h("fieldset", {}, h("legend", {}, "Token life for single actions"), lives.element),
      ),
    ),
  );
}
