// The Gemini configuration.

import { h } from "../dom.js";
import { loaded, toast } from "../feedback.js";
import { button, changes, editForm, field, labelled, numberOf } from "../forms.js";
import { heading } from "../parts.js";
import { api } from "../session.js";
import { mayDiscard } from "../unsaved.js";

const CONFIG = "/api/admin/gemini-config";

export const gemini = () => [
  heading("Gemini", "The model and key that your application uses."),
  h("div", { class: "card padded" }, loaded(editor)),
];

/** @param {() => Promise<void>} reload */
async function editor(reload) {
  const config = await api("GET", CONFIG);
  /** @param {import("../forms.js").Values} value */
  async function onSubmit(value) {
    const number = (/** @type {string} */ name) => (value(name) ? numberOf(value(name)) : null);
    const wanted = {
      model: value("model").trim() || null,
      apiKey: value("apiKey").trim() || undefined,
      temperature: number("temperature"),
      maxOutputTokens: number("maxOutputTokens"),
      systemPrompt: value("systemPrompt"),
    };
    await api("POST", CONFIG, changes({ ...config, systemPrompt: config.systemPrompt ?? "" }, wanted));
  }
  async function onSaved() {
    await reload();
    toast("The Gemini configuration is saved.");
  }
  async function removeKey() {
    if (!(await mayDiscard())) return;
    await api("POST", CONFIG, { apiKey: "" });
    await reload();
    toast("The API key is removed.");
  }
  // The API can change these values but not clear them.
  const kept = (/** @type {string} */ name) => ({ value: config[name], required: config[name] !== null });
  const stored = config.apiKeyLast4 ? `The stored key ends in ${config.apiKeyLast4}.` : "A key is stored.";
  const keyHint = config.hasApiKey
    ? `${stored} Leave this empty to keep it.`
    : "No key is stored yet. It is encrypted, and never shown again.";
  return editForm(
    { submit: "Save changes", onSubmit, onSaved, beside: config.hasApiKey && button("Remove key", removeKey, { class: "danger" }) },
    h(
      "div",
      { class: "columns" },
      field("Model", "model", { ...kept("model"), spellcheck: "false" }, "Such as gemini-2.5-pro."),
      field("API key", "apiKey", { type: "password", autocomplete: "new-password" }, keyHint),
      field(
        "Temperature",
        "temperature",
        { ...kept("temperature"), type: "number", min: 0, max: 2, step: "any" },
        "From 0 to 2.",
      ),
      field(
        "Maximum output tokens",
        "maxOutputTokens",
        { ...kept("maxOutputTokens"), type: "number", min: 1, max: 1e6 },
        "Up to 1,000,000.",
      ),
    ),
    labelled("System prompt", h("textarea", { name: "systemPrompt", rows: 7 }, config.systemPrompt)),
  );
}
