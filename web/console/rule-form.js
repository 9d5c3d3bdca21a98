// The form for one approval rule, which warns of a lock-out as it is filled in.

import { ADMIN_ACTIONS } from "./actions.js";
import { fill, h } from "./dom.js";
import { attempt } from "./feedback.js";
import { field, formModal, labelled, numberOf, select } from "./forms.js";
import { icon } from "./icons.js";
import { GUARD, addressOf, obstacle, riskNotice, risks } from "./lock-out.js";
import { badge } from "./parts.js";
import { WITH_FACTORS, userField, userOf } from "./people.js";

/** @typedef {import("./types.js").Rule} Rule */
/** @typedef {import("./lock-out.js").Seat} Seat */

/**
 * @typedef {object} Rulebook
 * @property {Record<string, Rule>} rules
 * @property {string[]} actions All that can have a rule.
 * @property {(rule: Rule) => Seat[]} seatsOf
 * @property {import("./types.js").User[] | null} superAdmins
 * @property {(rules: Record<string, Rule>) => Promise<void>} save
 */

export const DEFAULT_HOURS = 24;
const MAX_APPROVERS = 10;

/** @param {Rulebook} book @param {string} [edited] The action, unless the rule is new. */
export function ruleForm({ rules, actions, seatsOf, superAdmins, save }, edited) {
  const rule = edited ? rules[edited] : undefined;
  const free = edited ? [edited] : actions.filter((name) => !Object.hasOwn(rules, name));
  if (!free.length) throw new Error("Every action has a rule already.");

  const action = select({ onchange: update, disabled: Boolean(edited) }, free.map((name) => [name, name]), edited ?? "delete_user");
  const required = h("input", { type: "number", min: 1, max: 5, required: true, value: rule?.required ?? 1, oninput: update });
  const approvers = approverList(rule ? seatsOf(rule) : [], update);
  const threshold = thresholdFields(rule);
  const guardNote = h("p", { class: "notice" });
  const warnings = h("div", { class: "live", role: "status" });
  const bringsGuard = () => action.value !== GUARD && !rules[GUARD];

  function update() {
    threshold.hidden = threshold.disabled = ADMIN_ACTIONS.includes(action.value);
    const guarded = "settings, mail templates, keys, and changes to admins and approvers";
    if (action.value === GUARD) fill(guardNote, `This rule guards all the rules. It also covers ${guarded}.`);
    else fill(guardNote, bringsGuard() && `A rule for ${GUARD} is added with the same approvers, so that nobody can remove this one alone. It covers ${guarded}.`);
    const seats = approvers.seats();
    fill(warnings, seats.length > 0 && riskNotice(risks(bringsGuard() ? GUARD : action.value, seats, Number(required.value), superAdmins)));
  }

  /** @param {import("./forms.js").Values} value */
  async function onSubmit(value) {
    if (value("approver").trim()) throw new Error(`Choose Add to make ${value("approver")} an approver, or empty that field.`);
    const ids = approvers.seats().map(({ id }) => id);
    if (ids.length <= Number(required.value)) throw new Error(`Name at least ${Number(required.value) + 1} approvers: one more than must approve.`);
    const [param, atLeast] = [value("param").trim(), value("atLeast")];
    if (Boolean(param) !== Boolean(atLeast)) throw new Error("Give both the param and its least value, or neither.");
    const hours = Number(value("hours"));
    const votes = { approvers: ids, required: Number(required.value), hours: hours === DEFAULT_HOURS && !rule?.hours ? undefined : hours };
    const when = param ? { param, atLeast: numberOf(atLeast) } : undefined;
    await save({ ...rules, ...(bringsGuard() ? { [GUARD]: votes } : {}), [action.value]: { ...votes, when } });
  }

  update();
  formModal(
    edited ? "Edit rule" : "New rule",
    { submit: "Save rule", onSubmit },
    labelled("Action", action),
    approvers.element,
    h(
      "div",
      { class: "columns" },
      labelled("Approvals required", required, "From 1 to 5."),
      field("Hours to approve", "hours", { type: "number", min: 1, max: 168, required: true, value: rule?.hours ?? DEFAULT_HOURS }, "From 1 to 168."),
    ),
    threshold,
    guardNote,
    warnings,
  );
}

/** @param {Rule} [rule] */
const thresholdFields = (rule) =>
  h(
    "fieldset",
    { class: "stack close" },
    h("legend", {}, "Only for large values"),
    h("p", { class: "hint" }, "Optional. A robot always waits, as does a value that is missing, negative or no number. A sum can still be split into small ones."),
    h(
      "div",
      { class: "columns" },
      field("Param", "param", { value: rule?.when?.param, placeholder: "amount", autocapitalize: "off" }),
      field("At least", "atLeast", { type: "number", min: 0, step: "any", value: rule?.when && String(rule.when.atLeast) }),
    ),
  );

/** @param {Seat[]} seats @param {() => void} onChange */
function approverList(seats, onChange) {
  const list = h("ul", { class: "seats", "aria-label": "Approvers" });
  const problem = h("p", { class: "notice bad", role: "alert" });
  const [address, suggestions] = userField("Add an approver", "approver");
  const input = /** @type {HTMLInputElement} */ (address.querySelector("input"));
  const add = h("button", { type: "button", onclick: attempt(addTyped, (message) => fill(problem, message)) }, "Add");

  async function addTyped() {
    fill(problem);
    if (!input.value.trim()) throw new Error("Type their address first.");
    if (seats.length >= MAX_APPROVERS) throw new Error(`A rule has at most ${MAX_APPROVERS} approvers.`);
    const user = await userOf(input.value, WITH_FACTORS);
    if (seats.some(({ id }) => id === user.id)) throw new Error(`${user.email} is an approver already.`);
    input.value = "";
    change([...seats, { id: user.id, user }]);
  }

  /** @param {Seat[]} next */
  function change(next) {
    seats = next;
    fill(list, seats.map(row));
    input.focus();
    onChange();
  }

  /** @param {Seat} seat */
  function row(seat) {
    const onclick = () => change(seats.filter((other) => other !== seat));
    const remove = h("button", { type: "button", class: "quiet square", "aria-label": `Remove ${addressOf(seat)}`, onclick }, icon("close"));
    // As a field, so that a change of approvers counts as an unsaved edit.
    const held = h("input", { type: "hidden", value: seat.id });
    return h("li", {}, h("span", {}, addressOf(seat)), obstacle(seat) && badge("Cannot vote", "bad"), remove, held);
  }

  input.required = false;
  input.after(add);
  input.onkeydown = (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    add.click();
  };
  address.classList.add("with-button");
  fill(list, seats.map(row));
  return { element: h("div", { class: "stack close" }, address, suggestions, problem, list), seats: () => seats };
}
