// A box over the page, which is gone once it has closed.

import { focusHeading, h, newId } from "./dom.js";

/** @param {string} title @param {...import("./dom.js").Children} content */
export function modal(title, ...content) {
  const id = newId();
  const onclose = () => {
    dialog.remove();
    if (document.activeElement === document.body) focusHeading();
  };
  const dialog = h("dialog", { class: "modal", "aria-labelledby": id, onclose }, h("h2", { id }, title), ...content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Runs `step` in place of closing, on Escape or a phone's back gesture. @param {HTMLDialogElement} dialog @param {() => unknown} step */
export function onDismiss(dialog, step) {
  /** @param {Event} event */
  const instead = (event) => {
    event.preventDefault();
    step();
  };
  dialog.addEventListener("cancel", instead);
  // A browser lets a page refuse only the first `cancel` in a row, but any key.
  dialog.addEventListener("keydown", (event) => event.key === "Escape" && instead(event));
}
