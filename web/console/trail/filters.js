// The trail's filters: their controls, their place in the address, and what they ask of the API.

import { keepParameters, parameter, pushParameters } from "../address.js";
import { h } from "../dom.js";
import { labelled, select } from "../forms.js";
import { readPages } from "../paging.js";
import { personAt } from "../people.js";
import { personPicker } from "../person-picker.js";
import { inWords } from "../text.js";
import { CHOICES, ofAction, queryOf } from "./choices.js";
import { STEPS } from "./events.js";

/** @typedef {import("../paging.js").Filters} Filters */

const NAMES = ["event", "action", "without", "all", "actor", "target", "person", "when", "from", "to"];
const HOUR_MS = 60 * 60 * 1000;
const ACTION_PAGES = 5;

/** By their name in the address. @type {Map<string, {label: string, hours: number}>} */
const PRESETS = new Map([
  ["1h", { label: "Last hour", hours: 1 }],
  ["24h", { label: "Last 24 hours", hours: 24 }],
  ["7d", { label: "Last 7 days", hours: 7 * 24 }],
  ["30d", { label: "Last 30 days", hours: 30 * 24 }],
  ["90d", { label: "Last 90 days", hours: 90 * 24 }],
]);

/** @returns {Filters} */
export const chosenFilters = () => Object.fromEntries(NAMES.map((name) => [name, parameter(name).trim()]));

/** @param {Filters} chosen @returns {Promise<Filters>} */
export async function apiFilters({ event, action, without, all, actor, target, person, when, from, to }) {
  const preset = PRESETS.get(when);
  return {
    event,
    action,
    without: [...(event || all ? [] : STEPS), without].filter(Boolean).join(),
    actor: await idFor(actor),
    // An application's own id for a target may look like an address.
    target: target.includes("@") ? ((await personAt(target))?.id ?? target) : target,
    person: await idFor(person),
    from: preset ? new Date(Date.now() - preset.hours * HOUR_MS).toISOString() : from,
    to: preset ? "" : to,
    with: "names",
  };
}

/** @param {string} given An id or an address. */
async function idFor(given) {
  const id = given.includes("@") ? (await personAt(given))?.id : given;
  if (id === undefined) throw new Error(`No user has or had the address ${given}.`);
  return id;
}

/** @param {() => void} onChange Called once the address holds the new filters. */
export function filterBar(onChange) {
  /** @param {Filters} changes */
  function change(changes, keep = pushParameters) {
    keep({ ...chosenFilters(), ...changes });
    fitClear();
    onChange();
  }
  const chosen = chosenFilters();
  /** @param {string} label @param {string} name */
  const picker = (label, name) => personPicker(label, chosen[name], (id) => change({ [name]: id }));
  const clear = h("a", { class: "button quiet small", href: location.pathname }, "Clear filters");
  const fitClear = () => (clear.hidden = !Object.values(chosenFilters()).some(Boolean));
  fitClear();
  const fields = [whatField(chosen, change), picker("Who", "actor"), picker("On whom", "target"), chosen.person && picker("By or on", "person"), ...whenFields(chosen, change)];
  return h("search", { class: "filters", "aria-label": "Filters" }, fields, clear);
}

/** @param {Filters} chosen @param {(changes: Filters) => void} change */
function whatField(chosen, change) {
  const query = queryOf(chosen);
  /** @param {string} label @param {import("./choices.js").Choice[]} choices */
  const group = (label, choices) => h("optgroup", { label }, choices.map(([value, words]) => h("option", { value }, words)));
  function onchange() {
    change({ event: "", action: "", without: "", all: "", ...Object.fromEntries(new URLSearchParams(list.value)) });
  }
  const list = h("select", { onchange }, Object.entries(CHOICES).map(([label, choices]) => group(label, choices)));

  // An address may ask for what is no choice.
  const words = [chosen.action && inWords(chosen.action), chosen.event, chosen.without && `without ${chosen.without}`, chosen.all && "unfolded"];
  const other = group("From the address", [[query, words.filter(Boolean).join(", ")]]);
  if (![...list.options].some(({ value }) => value === query)) list.append(other);
  list.value = query;

  /** @param {{items: {name: string}[]}} custom */
  function offer({ items }) {
    const [value, choices] = [list.value, items.map(({ name }) => ofAction(inWords(name), name))];
    if (choices.some(([one]) => one === query)) other.remove();
    if (choices.length) list.children[1].after(group("Custom actions", choices));
    list.value = value;
  }
  // Without them the other choices still work, and the trail reports an outage.
  readPages("/api/admin/actions", {}, ACTION_PAGES).then(offer, () => {});
  return labelled("What happened", list);
}

/** @param {Filters} chosen @param {(changes: Filters, keep?: typeof pushParameters) => void} change */
function whenFields(chosen, change) {
  /** A day is the reader's own, as the rows' times are. The address has the moment, which is the same for everyone. @param {string} name @param {string} timeOfDay */
  function dayInput(name, timeOfDay) {
    const moment = () => (input.value && input.validity.valid ? new Date(`${input.value}T${timeOfDay}`).toISOString() : "");
    // Each digit of a year is a change, and no step for Back.
    const onchange = () => moment() !== chosenFilters()[name] && change({ [name]: moment() }, keepParameters);
    const input = h("input", { type: "date", min: "2000-01-01", max: "9999-12-30", value: dayOf(chosen[name]), onchange });
    return input;
  }
  const days = [dayInput("from", "00:00:00"), dayInput("to", "23:59:59.999")];
  const fields = [labelled("From", days[0]), labelled("To", days[1])];
  function onchange() {
    for (const input of days) input.value = "";
    fit();
    change({ when: PRESETS.has(list.value) ? list.value : "", from: "", to: "" });
  }
  const options = [["", "Any time"], ...[...PRESETS].map(([name, { label }]) => [name, label]), ["dates", "Between dates"]];
  const list = select({ onchange }, options, PRESETS.has(chosen.when) ? chosen.when : chosen.from || chosen.to ? "dates" : "");
  const fit = () => fields.forEach((field) => (field.hidden = list.value !== "dates"));
  fit();
  return [labelled("When", list), ...fields];
}

/** @param {string} bound A date, which stays as it is, or a moment. */
function dayOf(bound) {
  const moment = new Date(bound);
  if (!bound.includes("T") || Number.isNaN(moment.getTime())) return bound;
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}
