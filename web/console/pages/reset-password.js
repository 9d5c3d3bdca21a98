// Where the link of a reset or an invitation leads.

import { ApiError } from "../../client/index.js";
import { h } from "../dom.js";
import { loaded } from "../feedback.js";
import { form, newPassword } from "../forms.js";
import { heading } from "../parts.js";
import { leave, publicApi, session } from "../session.js";

export function resetPassword() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  return h(
    "div",
    { class: "card door" },
    token ? loaded(() => choose(token)) : deadLink("It is incomplete. Copy the whole link from the mail."),
  );
}

/** @param {string} token */
async function choose(token) {
  try {
    const { email } = await publicApi("POST", "/auth/validate-reset-token", { token });
    /** @param {import("../forms.js").Values} value */
    async function onSubmit(value) {
      await publicApi("POST", "/auth/reset-password", { token, password: value("newPassword") });
      // The browser may hold another account's session. The password is set whether or not that can be ended.
      if (session.me && session.me.user.email !== email) await publicApi("POST", "/auth/logout").catch(() => {});
      leave("Your password is set. Sign in with it.");
    }
    return [
      heading("Choose a password", `For ${email}`),
      form({ submit: "Set password", onSubmit }, newPassword(email)),
    ];
  } catch (error) {
    if (error instanceof ApiError && error.status === 400) return deadLink(error.message);
    throw error;
  }
}

/** @param {string} why */
const deadLink = (why) => [
  heading("This link does not work", why),
  h("a", { class: "button primary", href: "/forgot-password" }, "Ask for a new link"),
];
