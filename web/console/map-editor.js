// Edits a map as rows of inputs, of which the first is the entry's name.

import { h } from "./dom.js";
import { button } from "./forms.js";
import { icon } from "./icons.js";

/**
 * @param {string} noun What one row is.
 * @param {Record<string, import("./dom.js").Props>} columns Each input's attributes, by its label.
 * @param {string[][]} entries
 */
export function mapEditor(noun, columns, entries) {
  /** @param {string[]} values */
  function row(values) {
    const inputs = Object.entries(columns).map(([label, props], index) =>
      h(
        "label",
        {},
        h("span", {}, label),
        h("input", { autocomplete: "off", autocapitalize: "off", ...props, value: values[index] }),
      ),
    );
    const onclick = () => {
      element.remove();
      add.focus();
    };
    const remove = h(
      "button",
      { type: "button", class: "quiet square", "aria-label": `Remove ${noun} ${values[0] ?? ""}`, onclick },
      icon("close"),
    );
    const element = h("div", { class: "entry" }, inputs, remove);
    return element;
  }

  const rows = h("div", { class: "entries" }, entries.map(row));
  const add = button(`Add ${noun}`, () => rows.appendChild(row([])).querySelector("input")?.focus());

  function read() {
    /** @type {Map<string, string[]>} */
    const map = new Map();
    for (const entry of rows.children) {
      const [name = "", ...values] = [...entry.querySelectorAll("input")].map((input) => input.value);
      if (map.has(name)) throw new Error(`“${name}” is listed twice.`);
      map.set(name, values);
    }
    return map;
  }

  return { element: h("div", { class: "map" }, rows, add), read };
}
