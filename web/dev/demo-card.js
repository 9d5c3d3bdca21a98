// The demo accounts, on the sign-in page.

import { h } from "../console/dom.js";
import { attempt } from "../console/feedback.js";
import { card, inWords, twoLines } from "../console/parts.js";
import { signIn } from "../console/session.js";
import { accounts } from "./demo.js";

export function demoAccounts() {
  const { items, password } = accounts;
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
