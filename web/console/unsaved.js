// Knows which forms hold edits that are not saved, and asks before those are lost.

import { h } from "./dom.js";
import { modal, onDismiss } from "./modal.js";

/** A proof is no edit, and a password manager fills it in unasked. Nor is a sample for a preview ever saved. */
const NOT_EDITS = "[autocomplete=current-password], [autocomplete=one-time-code], [data-sample]";

/** @type {WeakMap<HTMLFormElement, string>} */
const saved = new WeakMap();
/** @type {Promise<boolean> | undefined} */
let answer;

/** @param {HTMLFormElement} form */
export function valuesOf(form) {
  const controls = /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll(`:is(input, select, textarea):not(${NOT_EDITS})`)]);
  return JSON.stringify(controls.map((control) => (control.type === "checkbox" ? control.checked : control.value)));
}

/** From now on, any other values in the form are unsaved edits. @param {HTMLFormElement} form */
export const markSaved = (form, values = valuesOf(form)) => saved.set(form, values);

/** @param {ParentNode} [within] */
export const hasUnsaved = (within = document) =>
  [...within.querySelectorAll("form")].some((form) => saved.has(form) && !form.closest("dialog:not([open])") && saved.get(form) !== valuesOf(form));

/** Resolves to whether the forms may go. It asks only if they hold edits. @param {ParentNode} [within] */
export async function mayDiscard(within) {
  return !hasUnsaved(within) || (answer ??= ask().finally(() => (answer = undefined)));
}

/** @returns {Promise<boolean>} */
function ask() {
  const dialog = modal(
    "Discard your changes?",
    h("p", {}, "You have changes that are not saved."),
    h(
      "div",
      { class: "buttons" },
      h("button", { class: "danger", onclick: () => dialog.close("discard") }, "Discard changes"),
      h("button", { class: "primary", autofocus: true, onclick: () => dialog.close() }, "Keep editing"),
    ),
  );
  dialog.classList.add("urgent");
  onDismiss(dialog, () => dialog.close());
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "discard")));
}
