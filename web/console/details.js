// The name and attributes that users and agencies both have.

import { parseJson, stringifyJson } from "../client/json.js";
import { h } from "./dom.js";
import { toast } from "./feedback.js";
import { field, formModal } from "./forms.js";
import { mapEditor } from "./map-editor.js";
import { api } from "./session.js";

/** @typedef {import("./types.js").Attributes} Attributes */

/** @param {Attributes} attributes */
export function attributeList(attributes) {
  const chips = Object.entries(attributes).map(([name, value]) => h("li", {}, h("span", {}, name), " ", asText(value)));
  return chips.length ? h("ul", { class: "chips" }, chips) : null;
}

/** `read` gives only the changes, with null for what was removed. @param {Attributes} attributes */
export function attributeEditor(attributes) {
  const before = new Map(Object.entries(attributes).map(([name, value]) => [name, asText(value)]));
  const editor = mapEditor("attribute", { Key: { required: true }, Value: {} }, [...before]);
  const hint = h("p", { class: "hint" }, "A value is read as JSON if it can be, and otherwise as text.");
  function read() {
    const after = editor.read();
    const removed = [...before.keys()].filter((name) => !after.has(name)).map((name) => [name, null]);
    const changed = [...after]
      .filter(([name, [text]]) => text !== before.get(name))
      .map(([name, [text = ""]]) => [name, fromText(text)]);
    return Object.fromEntries([...removed, ...changed]);
  }
  return { element: h("fieldset", {}, h("legend", {}, "Attributes"), hint, editor.element), read };
}

/**
 * @template {{name: string, attributes: Attributes}} Thing
 * @param {string} title @param {string} path @param {Thing} thing @param {(thing: Thing) => unknown} onSaved
 */
export function editDetails(title, path, thing, onSaved) {
  const attributes = attributeEditor(thing.attributes);
  /** @param {import("./forms.js").Values} value */
  async function onSubmit(value) {
    await onSaved(await api("PATCH", path, { name: value("name"), attributes: attributes.read() }));
    toast("The details are saved.");
  }
  formModal(
    title,
    { submit: "Save", onSubmit },
    field("Name", "name", { value: thing.name, required: true }),
    attributes.element,
  );
}

/** Quotes a string only if it would not come back from an input as itself. @param {unknown} value */
export const asText = (value) =>
  typeof value === "string" && fromText(value) === value && !/[\r\n]/.test(value) ? value : stringifyJson(value);

/** @param {string} text @returns {unknown} */
export function fromText(text) {
  try {
    // Null would remove the attribute.
    return parseJson(text) ?? text;
  } catch {
    return text;
  }
}
