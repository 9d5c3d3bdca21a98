// One's own account.

import { attributeList, editDetails } from "../details.js";
import { demo } from "../dev.js";
import { h } from "../dom.js";
import { factorsCard } from "../factors.js";
import { loaded, toast } from "../feedback.js";
import { CODE, EMAIL, button, currentPassword, field, formModal, labelled, newPassword } from "../forms.js";
import { card, heading, item } from "../parts.js";
import { api, leave, loadSession } from "../session.js";
import { sessionsCard } from "../sessions.js";
import { inWords } from "../text.js";

/** @typedef {import("../types.js").User} User */
/** @typedef {import("../forms.js").Values} Values */

const OWN = "/api/auth-client";

/** @param {import("../types.js").Me} me */
export const account = ({ user }) => [
  heading("My account", "Your details, and how you prove that it is you."),
  card(
    "Profile",
    "Your name, and what you sign in with.",
    loaded(() => profile(user)),
  ),
  factorsCard(api, "Once you add one, it replaces your password and mailed codes for confirming sensitive actions."),
  sessionsCard(),
  user.role === "super_admin"
    ? card("Close account", "A super admin cannot suspend or delete their own account, so that one always remains.")
    : card(
        "Close account",
        "Both of these sign you out everywhere.",
        item(
          null,
          "Suspend",
          "Only an admin can make the account active again.",
          button("Suspend account", suspend, { class: "danger" }),
        ),
        item(
          null,
          "Delete",
          "This cannot be undone. Audit records are kept.",
          button("Delete account", remove, { class: "danger" }),
        ),
      ),
];

/** @param {User} user */
async function profile(user) {
  const { hasPassword } = await api("GET", `${OWN}/reauth`);
  const edit = () => editDetails("Edit profile", `/api/admin/users/${user.id}`, user, loadSession);
  const passwordLabel = hasPassword ? "Change password" : "Set a password";
  return [
    item("person", user.name, [inWords(user.role), attributeList(user.attributes)], button("Edit profile", edit)),
    item(
      "mail",
      "Email address",
      user.email,
      button("Change address", () => changeEmail(user, hasPassword)),
    ),
    item(
      "lock",
      "Password",
      hasPassword ? "A change ends your other sessions." : "This account has none.",
      button(passwordLabel, () => changePassword(passwordLabel, user, hasPassword)),
    ),
  ];
}

/** @param {string} title @param {User} user @param {boolean} hasPassword */
function changePassword(title, user, hasPassword) {
  /** @param {Values} value */
  async function onSubmit(value) {
    await api("POST", `${OWN}/change-password`, {
      currentPassword: value("current") || undefined,
      newPassword: value("newPassword"),
    });
    await loadSession();
    toast("Your password is saved.");
  }
  formModal(
    title,
    { submit: "Save password", onSubmit },
    hasPassword && currentPassword("Current password", "current"),
    newPassword(user.email),
  );
}

/** @param {User} user @param {boolean} hasPassword */
function changeEmail(user, hasPassword) {
  /** @param {Values} value */
  async function onSubmit(value) {
    const change = { currentEmail: user.email, password: value("current") || undefined, newEmail: value("newEmail") };
    confirmEmail((await api("POST", `${OWN}/change-email/start`, change)).newEmail);
  }
  const address = field(
    "New email address",
    "newEmail",
    EMAIL,
    "Nothing changes until you enter the code that we send there.",
  );
  formModal(
    "Change email address",
    { submit: "Send code", onSubmit },
    address,
    hasPassword && currentPassword("Current password", "current"),
  );
}

/** @param {string} email */
function confirmEmail(email) {
  /** @param {Values} value */
  async function onSubmit(value) {
    await api("POST", `${OWN}/change-email/confirm`, { code: value("code") });
    await loadSession();
    toast("Your email address is changed.");
  }
  const inbox = demo && h("a", { href: "/inbox", target: "_blank" }, "Open the dev inbox");
  formModal(
    "Confirm the new address",
    { submit: "Confirm address", onSubmit },
    h("p", {}, `We sent a code to ${email}. `, inbox),
    field("Six-digit code", "code", CODE),
  );
}

function suspend() {
  /** @param {Values} value */
  async function onSubmit(value) {
    await api("POST", `${OWN}/critical-action`, {
      type: "suspend_account",
      reason: value("reason").trim() || undefined,
    });
    leave("Your account is suspended. An admin can make it active again.");
  }
  const reason = labelled("Reason", h("textarea", { name: "reason", rows: 3, maxlength: 1000 }), "Optional.");
  formModal("Suspend account", { submit: "Suspend account", onSubmit, danger: true }, reason);
}

async function remove() {
  await api("POST", `${OWN}/delete-account`);
  leave("Your account is deleted.");
}
