// Where a provider's user arrives from their application.

import { ApiError } from "../../client/index.js";
import { replaceAddress } from "../address.js";
import { h } from "../dom.js";
import { loaded } from "../feedback.js";
import { form } from "../forms.js";
import { heading } from "../parts.js";
import { publicApi, signIn } from "../session.js";

let token = "";

export function handoff() {
  token = new URLSearchParams(location.hash.slice(1)).get("token") ?? token;
  replaceAddress(location.pathname);
  return h("div", { class: "card door" }, loaded(offer));
}

/** The account is named first, because anyone can send a link that leads into their own. */
async function offer() {
  try {
    const { email, name } = await publicApi("POST", "/auth/handoff/check", { token });
    const onSubmit = () => signIn("/auth/handoff/confirm", { token }, "/account");
    return [
      heading("Open your account", ["As ", h("bdi", {}, name), ` (${email}). If that is not you, close this page.`]),
      form({ submit: "Continue", onSubmit }),
    ];
  } catch (error) {
    if (error instanceof ApiError && error.status === 400) return heading("This link does not work", error.message);
    throw error;
  }
}
