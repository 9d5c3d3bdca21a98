// Asks for a link with which to choose a new password.

import { demo } from "../dev.js";
import { fill, focusHeading, h } from "../dom.js";
import { EMAIL, field, form } from "../forms.js";
import { heading } from "../parts.js";
import { publicApi } from "../session.js";

export function forgotPassword() {
  const back = h("a", { href: "/sign-in" }, "Back to sign-in");
  /** @param {import("../forms.js").Values} value */
  async function onSubmit(value) {
    const { message } = await publicApi("POST", "/auth/forgot-password", { email: value("email") });
    fill(
      door,
      heading("Check your mail", message),
      demo && h("a", { class: "button", href: "/inbox" }, "Open the dev inbox"),
      back,
    );
    focusHeading();
  }
  const door = h(
    "div",
    { class: "card door" },
    heading("Forgot your password?", "We will mail you a link to choose a new one."),
    form(
      { submit: "Send the link", onSubmit },
      field("Email address", "email", { ...EMAIL, autocomplete: "username", autofocus: true }),
    ),
    back,
  );
  return door;
}
