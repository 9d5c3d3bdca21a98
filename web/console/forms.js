// Fields, forms and the modals that hold them.

import { parseJson } from "../client/json.js";
import { h, newId } from "./dom.js";
import { attempt, isHeldBack } from "./feedback.js";
import { modal, onDismiss } from "./modal.js";
import { markSaved, mayDiscard, valuesOf } from "./unsaved.js";

/** @typedef {import("./dom.js").Children} Children */
/** @typedef {import("./dom.js").Props} Props */
/** @typedef {(name: string) => string} Values A field's text. That of a checkbox is empty unless it is ticked. */

/**
 * @typedef {object} FormOptions
 * @property {string} submit The button's label.
 * @property {(value: Values) => unknown} onSubmit
 * @property {Children} [beside] Other buttons.
 * @property {boolean} [danger]
 */

/** @param {string} label @param {HTMLElement} control @param {string} [hint] */
export function labelled(label, control, hint) {
  const id = (control.id = newId());
  if (hint) control.setAttribute("aria-describedby", `${id}-hint`);
  const help = hint && h("p", { class: "hint", id: `${id}-hint` }, hint);
  return h("div", { class: "field" }, h("label", { for: id }, label), control, help);
}

/** @param {string} label @param {string} name @param {Props} [props] @param {string} [hint] */
export const field = (label, name, props = {}, hint) =>
  labelled(label, h("input", { name, autocomplete: "off", ...props }), hint);

// The browser's `type="email"` refuses some addresses that the server accepts.
export const EMAIL = { inputmode: "email", autocapitalize: "off", spellcheck: "false", required: true };

export const CODE = { inputmode: "numeric", autocomplete: "one-time-code", required: true };

/** A number field's value, with every digit. It allows ".5" and "05", which JSON does not. @param {string} text */
export const numberOf = (text) => parseJson(text.replace(/^(-?)0*(?=\d)|^(-?)(?=\.)/, (_, whole, bare) => whole ?? `${bare}0`));

/** @param {string} label @param {string} name */
export const currentPassword = (label, name) =>
  field(label, name, { type: "password", autocomplete: "current-password", required: true });

/** @param {string} email Tells a password manager whose password this is. */
export const newPassword = (email) => [
  h("input", { hidden: true, autocomplete: "username", value: email }),
  field(
    "New password",
    "newPassword",
    { type: "password", autocomplete: "new-password", required: true },
    "At least 12 characters. A few unrelated words work well.",
  ),
];

/** @param {string} label @param {string} name @param {boolean} checked @param {string} [hint] */
export function checkbox(label, name, checked, hint) {
  const element = labelled(label, h("input", { type: "checkbox", name, checked }), hint);
  element.className = "check";
  return element;
}

/** @param {Props} props @param {string[][]} options Each a value and its label. @param {string} chosen */
export const select = (props, options, chosen) =>
  h(
    "select",
    props,
    options.map(([value, label]) => h("option", { value, selected: value === chosen }, label)),
  );

/** @param {string} label @param {() => unknown} step @param {Props} [props] */
export const button = (label, step, props = {}) =>
  h("button", { type: "button", onclick: attempt(step), ...props }, label);

/** @param {string} text */
export function copyButton(text) {
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(text);
    copy.textContent = "Copied";
  });
  return copy;
}

/** @param {FormOptions} options @param {...Children} fields */
export function form({ submit, onSubmit, beside, danger }, ...fields) {
  const problem = h("p", { class: "notice bad", role: "alert" });
  const send = () => {
    problem.textContent = "";
    const data = new FormData(element);
    return onSubmit((name) => String(data.get(name) ?? ""));
  };
  const buttons = h(
    "div",
    { class: "buttons" },
    beside,
    h("button", { class: danger ? "primary danger" : "primary" }, submit),
  );
  const onsubmit = attempt(send, (message) => (problem.textContent = message));
  const element = h("form", { method: "post", onsubmit }, ...fields, problem, buttons);
  return element;
}

/**
 * A form whose edits are not lost without a warning.
 * @param {FormOptions & {onSaved?: () => unknown}} options @param {...Children} fields
 */
export function editForm(options, ...fields) {
  /** @param {Values} value */
  async function onSubmit(value) {
    const sent = valuesOf(element);
    try {
      await options.onSubmit(value);
    } catch (error) {
      // The request now holds the edits.
      if (isHeldBack(error)) markSaved(element, sent);
      throw error;
    }
    markSaved(element, sent);
    await options.onSaved?.();
  }
  const element = form({ ...options, onSubmit }, ...fields);
  markSaved(element);
  return element;
}

/** A form in a modal, which closes once `onSubmit` has succeeded. @param {string} title @param {FormOptions} options @param {...Children} fields */
export function formModal(title, options, ...fields) {
  const close = () => dialog.close();
  const dialog = modal(title, editForm({ ...options, onSaved: close, beside: button("Cancel", close) }, ...fields));
  onDismiss(dialog, async () => (await mayDiscard(dialog)) && close());
  return dialog;
}

/**
 * The entries that differ, so that the dialog and the audit record name only what changes.
 * @param {Record<string, unknown>} before @param {Record<string, unknown>} after
 */
export function changes(before, after) {
  const changed = Object.entries(after).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(before[name]),
  );
  if (!changed.length) throw new Error("Nothing has been changed.");
  return Object.fromEntries(changed);
}
