// Signing in, and in `dev` the demo accounts.

import { demo } from "../dev.js";
import { h } from "../dom.js";
import { attempt } from "../feedback.js";
import { EMAIL, checkbox, currentPassword, field, form } from "../forms.js";
import { card, heading, inWords, twoLines } from "../parts.js";
import { session, signIn } from "../session.js";

export function signInPage() {
  /** @param {import("../forms.js").Values} value */
  const onSubmit = (value) =>
    signIn("/auth/login", {
      email: value("email"),
      password: value("password"),
      remember_me: Boolean(value("remember")),
    });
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
    demo && demoAccounts(demo),
  ];
}

/** @param {NonNullable<typeof demo>} accounts */
function demoAccounts({ items, password }) {
  const buttons = items.map(({ email, role, hasPassword }) => {
    const onclick = attempt(() => signIn("/dev/sign-in", { email }));
    return h("button", { onclick }, twoLines(inWords(role) + (hasPassword ? "" : ", no password"), email));
  });
  const note = h(
    "p",
    { class: "hint" },
    "The password is ",
    h("code", {}, password),
    ". Mail arrives in the ",
    h("a", { href: "/inbox" }, "dev inbox"),
    ".",
  );
  return card(
    "Demo accounts",
    "Only on this local server. Choose one to sign in.",
    h("div", { class: "demo" }, buttons),
    note,
  );
}
