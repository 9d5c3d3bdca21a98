// The form for one custom action, beside a preview that follows it.

import { fromText } from "./details.js";
import { dialogPreview } from "./dialog-preview.js";
import { afterTyping, fill, h, newId } from "./dom.js";
import { explain } from "./feedback.js";
import { checkbox, formModal, labelled } from "./forms.js";
import { mapEditor } from "./map-editor.js";
import { api } from "./session.js";

/** @typedef {import("./pages/custom-actions.js").Entry} Entry */

const PLACEHOLDER = /\{([^{}:*]+)(?::(\w+))?\}/g;
const AS_TYPED = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };

/** @param {import("./types.js").Me} me @param {Entry | null} edited @param {(entry: Entry) => Promise<void>} save */
export function actionForm(me, edited, save) {
  const [firstName, first] = edited ?? [];
  const permissions = h("datalist", { id: newId() }, me.permissions.map((value) => h("option", { value })));
  const name = h("input", { ...AS_TYPED, required: true, maxlength: 128, value: firstName, placeholder: "revoke_vendor" });
  const permission = h("input", { ...AS_TYPED, list: permissions.id, value: first?.permission, placeholder: "Anyone signed in" });
  const summary = h("input", { autocomplete: "off", required: true, value: first?.summary, placeholder: "Revoke the vendor {target}" });
  const labels = mapEditor("label", { Param: { required: true }, Label: { required: true } }, Object.entries(first?.labels ?? {}));
  const destructive = checkbox("Destructive", "destructive", Boolean(first?.destructive), "It cannot be undone. The dialog says so, and its button is red.");
  const secrets = h("input", { ...AS_TYPED, value: first?.secrets?.join(", "), placeholder: "ssn, card_number" });
  const shown = h("input", { ...AS_TYPED, value: first?.shown?.join(", "), placeholder: "secret_santa" });

  /** @returns {Entry} */
  function read() {
    const named = [...labels.read()].flatMap(([param, [label]]) => (param && label ? [[param, label]] : []));
    return [
      name.value.trim(),
      {
        permission: permission.value.trim() || null,
        summary: summary.value.trim(),
        labels: named.length ? Object.fromEntries(named) : undefined,
        destructive: destructive.querySelector("input")?.checked || undefined,
        secrets: namesIn(secrets, first?.secrets),
        shown: namesIn(shown, first?.shown),
      },
    ];
  }

  const [samples, preview] = [sampleFields(me), dialogPreview(me.user.email)];
  let turns = 0;
  async function update() {
    if (!layout.isConnected) return;
    const own = ++turns;
    try {
      const [typedName, action] = read();
      const sample = samples.fit(action);
      const example = { name: typedName || name.placeholder, action: { ...action, summary: action.summary || summary.placeholder } };
      const challenge = await api("POST", "/api/admin/actions/preview", { ...example, ...sample });
      if (own === turns) preview.show(challenge);
    } catch (error) {
      if (own === turns) preview.fail(explain(error));
    }
  }

  const fields = h(
    "div",
    { class: "stack" },
    labelled("Name", name, edited ? "Keys and code that use the old name stop working if it changes." : "What your code calls it: letters, digits, _ and -."),
    labelled("Permission", permission, "A role needs it to take the action. A key’s own list takes its place."),
    permissions,
    labelled("Summary", summary, "{target} is the target, {amount} the param of that name. {target:user} and {target:agency} show an address or a name."),
    h("fieldset", {}, h("legend", {}, "Labels"), h("p", { class: "hint" }, "Optional. Every param is shown, under its label or else its name."), labels.element),
    labelled("Secret params", secrets, "Optional. They read “(set)” everywhere, as passwords and API keys do anyway."),
    labelled("Params that are no secrets", shown, "Optional. They are shown, although their names suggest a secret."),
    destructive,
    samples.element,
  );
  const updateSoon = afterTyping(update);
  // Removing a label is a click and no input.
  labels.element.addEventListener("click", updateSoon);
  const layout = h("div", { class: "columns", oninput: updateSoon }, fields, preview.element);
  formModal(edited ? "Edit action" : "New action", { submit: "Save action", onSubmit: () => save(read()) }, layout).classList.add("wide");
  update();
}

/**
 * The names in a field, which commas separate. A list that was not edited stays as it is, since a name may hold a comma.
 * @param {HTMLInputElement} input @param {string[]} [stored]
 */
function namesIn(input, stored) {
  if (input.value === stored?.join(", ")) return stored;
  const names = input.value.split(",").map((name) => name.trim()).filter(Boolean);
  return names.length ? names : undefined;
}

/** A field for the target, and for each param that the summary or a label names. @param {import("./types.js").Me} me */
function sampleFields(me) {
  /** @type {Map<string, {input: HTMLInputElement, field: HTMLElement}>} */
  const known = new Map();
  const fields = h("div", { class: "samples" });

  /** @param {string} name */
  function fieldOf(name) {
    const input = h("input", { ...AS_TYPED, "data-sample": true });
    const found = known.get(name) ?? { input, field: labelled(`Sample ${name}`, input) };
    known.set(name, found);
    return found;
  }

  /** Shows the fields that the action calls for, and gives their values. @param {import("./types.js").CustomAction} action */
  function fit({ summary, labels = {} }) {
    const kinds = new Map([...summary.matchAll(PLACEHOLDER)].map(([, name, kind]) => [name, kind]));
    const names = [...new Set(["target", ...kinds.keys(), ...Object.keys(labels)])];
    const wanted = names.map((name) => fieldOf(name).field);
    // Putting a field back would take the focus from it.
    if (wanted.length !== fields.children.length || wanted.some((field, index) => field !== fields.children[index])) fill(fields, wanted);
    const [[, target], ...params] = names.map((name) => {
      const { input } = fieldOf(name);
      input.placeholder = kinds.get(name) === "user" ? me.user.id : name === "target" ? "1042" : "42";
      return [name, input.value.trim() || input.placeholder];
    });
    return { target, params: Object.fromEntries(params.map(([name, text]) => [name, fromText(text)])) };
  }

  return { element: h("fieldset", {}, h("legend", {}, "Samples"), h("p", { class: "hint" }, "For the preview only. They are not saved."), fields), fit };
}
