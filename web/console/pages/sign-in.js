// Signing in.

import { signIn as signInByPassword } from "../../client/sign-in.js";
import { demo, kit } from "../dev.js";
import { h } from "../dom.js";
import { EMAIL, checkbox, currentPassword, field, form } from "../forms.js";
import { heading } from "../parts.js";
import { enter, session, signIn } from "../session.js";

export function signInPage() {
  /** @param {import("../forms.js").Values} value */
  async function onSubmit(value) {
    await signInByPassword({ email: value("email"), password: value("password"), remember_me: Boolean(value("remember")) });
    await enter();
  }
  const fields = form(
    { submit: "Sign in", onSubmit },
    session.notice && h("p", { class: "notice", role: "status" }, session.notice),
    field("Email address", "email", { ...EMAIL, autocomplete: "username", autofocus: true }),
    currentPassword("Password", "password"),
    h(
      "div",
      { class: "spread" },
      checkbox("Remember me", "remember", false),
      h("a", { href: "/forgot-password" }, "Forgot your password?"),
    ),
  );
  return [
    h("div", { class: "card door" }, heading("Sign in", "Use your Countersign account."), fields),
    demo?.demoAccounts(kit, signIn),
  ];
}
