// The wording of each mail, beside a preview.

import { keepParameters, parameter } from "../address.js";
import { fill, h } from "../dom.js";
import { loaded, toast } from "../feedback.js";
import { button, changes, checkbox, editForm, labelled, select } from "../forms.js";
import { mailPreview } from "../mail-preview.js";
import { readPages } from "../paging.js";
import { card, heading } from "../parts.js";
import { api } from "../session.js";
import { inWords } from "../text.js";
import { mayDiscard } from "../unsaved.js";

/** @typedef {import("../types.js").MailEvent} MailEvent */

const EVENTS = "/api/stmp/events";

export const templates = () => [
  heading("Mail templates", "The words of each mail that Countersign sends."),
  loaded(chooser),
];

/** @param {() => Promise<void>} reload */
async function chooser(reload) {
  /** @type {{items: MailEvent[]}} */
  const { items } = await readPages(EVENTS, {}, Infinity);
  const place = h("div", { class: "columns" });
  let shown = "";
  function show() {
    shown = choice.value;
    fill(
      place,
      items.flatMap((mail) => (mail.eventKey === shown ? editor(mail, reload) : [])),
    );
  }
  async function onchange() {
    if (!(await mayDiscard())) return (choice.value = shown);
    keepParameters({ mail: choice.value });
    show();
  }
  const choice = select(
    { class: "search", onchange },
    items.map(({ eventKey }) => [eventKey, inWords(eventKey)]),
    parameter("mail"),
  );
  show();
  return h("div", { class: "stack" }, labelled("Mail", choice), place);
}

/** @param {MailEvent} mail @param {() => Promise<void>} reload */
function editor(mail, reload) {
  const subject = h("input", { required: true, maxlength: 200, oninput: showPreview });
  const text = h("textarea", { required: true, rows: 11, oninput: showPreview });
  const html = h("textarea", { rows: 5, class: "code", spellcheck: "false", oninput: showPreview });
  const preview = h("div");
  const typed = () => ({ subject: subject.value, text: text.value, html: html.value });

  function showPreview() {
    fill(preview, mailPreview(typed()));
  }

  /** @param {import("../types.js").Template} template */
  function use(template) {
    [subject.value, text.value, html.value] = [template.subject, template.text, template.html ?? ""];
    showPreview();
  }

  use(mail.template);
  const saved = { active: mail.active, template: typed() };

  /** @param {import("../forms.js").Values} value */
  async function onSubmit(value) {
    const active = mail.canSwitchOff ? Boolean(value("active")) : mail.active;
    await api("POST", EVENTS, { eventKey: mail.eventKey, ...changes(saved, { active, template: typed() }) });
  }

  async function onSaved() {
    await reload();
    toast("The template is saved.");
  }

  const fields = editForm(
    { submit: "Save template", onSubmit, onSaved, beside: button("Use the default", () => use(mail.defaultTemplate)) },
    mail.canSwitchOff &&
      checkbox(
        "Send this mail",
        "active",
        mail.active,
        "When it is off, only admins and linked accounts that have no other method can confirm by a mailed code.",
      ),
    labelled("Subject", subject),
    labelled("Text", text),
    labelled("HTML", html, "Optional. Without it, the HTML part is made from the text."),
    h(
      "ul",
      { class: "chips", "aria-label": "Placeholders" },
      mail.placeholders.map((name) => h("li", {}, h("code", {}, `{{ .${name} }}`))),
    ),
  );
  return [h("div", { class: "card padded" }, fields), card("Preview", "With sample values.", preview)];
}
