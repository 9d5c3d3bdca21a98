// A field that finds a person by address or name, whether or not they are deleted.

import { afterTyping, fill, h, newId } from "./dom.js";
import { explain } from "./feedback.js";
import { labelled } from "./forms.js";
import { icon } from "./icons.js";
import { badge, twoLines } from "./parts.js";
import { findPeople, personOf } from "./people.js";
import { api } from "./session.js";
import { spelt } from "./text.js";

/** @typedef {{id: string, label: string, note?: string | null, mark?: string | false}} Option */

/** @param {import("./types.js").Person} person @returns {Option} */
const optionOf = ({ id, email, name, deleted, erased }) => ({ id, label: email ?? id, note: name, mark: erased ? "Erased" : deleted && "Deleted" });

/** @param {string} label @param {string} chosenId An address will do too. @param {(id: string) => void} onChoice It is empty for anyone. */
export function personPicker(label, chosenId, onChoice) {
  /** @type {Option} */
  let chosen = { id: chosenId, label: chosenId };
  /** @type {Option[]} */
  let options = [];
  let [active, searches] = [0, 0];

  const list = h("ul", { role: "listbox", id: newId(), "aria-label": `Matches for ${label}` });
  const status = h("p", { class: "hint", role: "status" });
  // A press on it must not take the focus from the field, which would close it.
  const popup = h("div", { class: "matches", hidden: true, onmousedown: (event) => event.preventDefault() }, list, status);
  const searchSoon = afterTyping(search);
  /** @type {HTMLInputElement} */
  const input = h("input", {
    role: "combobox",
    "aria-autocomplete": "list",
    "aria-controls": list.id,
    autocomplete: "off",
    autocapitalize: "off",
    spellcheck: "false",
    placeholder: "Anyone",
    onfocus: () => input.select(),
    onclick: () => popup.hidden && search(),
    oninput,
    onblur: () => (input.value.trim() ? close() : choose({ id: "", label: "" })),
  });
  const onclick = () => {
    choose({ id: "", label: "" });
    input.focus();
  };
  const clear = h("button", { type: "button", class: "quiet square", "aria-label": `Clear ${label}`, onclick }, icon("close"));

  /** What was offered for the earlier text must not be chosen for this. */
  function oninput() {
    searches++;
    offer([], "Searching…");
    searchSoon();
  }

  async function search() {
    if (document.activeElement !== input) return;
    const [own, typed] = [++searches, input.value === chosen.label ? "" : input.value.trim()];
    offer([], "Searching…");
    try {
      const found = (await findPeople(typed)).map(optionOf);
      // An agency, a robot or an application's own target has only an id.
      const asId = typed && !found.length ? [{ id: typed, label: typed, note: "Use this as an id" }] : [];
      if (own === searches) offer([...found, ...asId], found.length ? "" : "Nobody was found.");
    } catch (error) {
      if (own === searches) offer([], explain(error));
    }
  }

  /** @param {Option[]} next @param {string} words */
  function offer(next, words) {
    options = next;
    fill(list, options.map((option) => h("li", { role: "option", id: newId(), onclick: () => choose(option) }, twoLines(h("bdi", {}, spelt(option.label)), option.note && h("bdi", {}, spelt(option.note))), option.mark && badge(option.mark))));
    fill(status, words);
    [popup.hidden, list.hidden, input.ariaExpanded] = [false, !options.length, String(options.length > 0)];
    point(0);
  }

  /** @param {number} index */
  function point(index) {
    active = (index + options.length) % options.length;
    [...list.children].forEach((item, at) => (item.ariaSelected = String(at === active)));
    const item = list.children[active];
    if (item) input.setAttribute("aria-activedescendant", item.id);
    else input.removeAttribute("aria-activedescendant");
    item?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Option} option */
  function choose(option) {
    const isNew = option.id !== chosen.id;
    chosen = option;
    close();
    if (isNew) onChoice(option.id);
  }

  function close() {
    searches++;
    searchSoon.cancel();
    offer([], "");
    [popup.hidden, clear.hidden, input.value] = [true, !chosen.id, chosen.label];
  }

  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (step && popup.hidden) search();
    else if (step) point(active + step);
    else if (event.key === "Enter" && options[active]) choose(options[active]);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  };

  close();
  nameOf(chosenId).then((name) => {
    if (!name || chosen.id !== chosenId) return;
    if (input.value === chosen.label) input.value = name;
    chosen.label = name;
  }, () => {});

  const field = labelled(label, input);
  field.classList.add("picker");
  field.append(clear, popup);
  return field;
}

/** @param {string} id @returns {Promise<string | null | undefined>} */
async function nameOf(id) {
  if (!/^[\w-]+$/.test(id)) return null;
  return id.startsWith("agc_") ? (await api("GET", `/api/admin/agencies/${id}`)).name : (await personOf(id))?.email;
}
