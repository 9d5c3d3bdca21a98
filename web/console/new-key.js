// Shows a key that has just been made.

import { h } from "./dom.js";
import { button, copyButton } from "./forms.js";
import { modal } from "./modal.js";

/** Resolves once it has been put away. @param {string} key */
export function showKeyOnce(key) {
  const snippet = `COUNTERSIGN_URL=${location.origin}\nCOUNTERSIGN_KEY=${key}\n`;
  const dialog = modal(
    "Save the key",
    h("p", {}, "It is shown only now. Paste these into the environment of the server or job that will ask, and never into a page or a repository."),
    h("pre", {}, snippet),
    h("div", { class: "buttons" }, copyButton(snippet), button("I have saved it", () => dialog.close(), { class: "primary" })),
  );
  // A stray Escape would lose it.
  dialog.setAttribute("closedby", "none");
  return new Promise((resolve) => dialog.addEventListener("close", resolve));
}
