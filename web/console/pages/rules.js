// The rules that make an action wait for a second person.

import { ADMIN_ACTIONS } from "../actions.js";
import { h } from "../dom.js";
import { emptyState, loaded, toast } from "../feedback.js";
import { GUARD, addressOf, riskNotice, risks } from "../lock-out.js";
import { readPages } from "../paging.js";
import { addButton, heading, item, menu } from "../parts.js";
import { USERS, WITH_FACTORS, userFinder } from "../people.js";
import { DEFAULT_HOURS, ruleForm } from "../rule-form.js";
import { api, loadSession } from "../session.js";

/** @typedef {import("../types.js").Rule} Rule */
/** @typedef {import("../types.js").User} User */
/** @typedef {import("../rule-form.js").Rulebook} Rulebook */

const SETTINGS = "/api/stmp/settings";
const SUPER_ADMINS = { ...WITH_FACTORS, role: "super_admin", status: "active" };
/** A page can be short though more follow. */
const USER_PAGES = 5;

export function rules() {
  /** @type {Promise<Rulebook>} */
  let book;
  const list = loaded(async () => ruleList(await (book = readRulebook())));
  return [
    heading("Approval rules", "An action with a rule waits until other people approve it.", addButton("New rule", async () => ruleForm(await book))),
    h("div", { class: "card" }, list),
  ];
}

/** @returns {Promise<Rulebook>} */
async function readRulebook() {
  /** @type {[{approvalRules: Record<string, Rule>, customActions: object}, {items: User[], isWhole: boolean}]} */
  const [settings, users] = await Promise.all([api("GET", SETTINGS), readPages(USERS, SUPER_ADMINS, USER_PAGES)]);
  const known = new Map(users.items.map((user) => [user.id, /** @type {User | null} */ (user)]));
  const find = userFinder(WITH_FACTORS);
  const others = Object.values(settings.approvalRules).flatMap(({ approvers }) => approvers.filter((id) => !known.has(id)));
  await Promise.all(others.map(async (id) => known.set(id, await find(id))));
  return {
    rules: settings.approvalRules,
    actions: [...new Set([...ADMIN_ACTIONS, ...Object.keys(settings.customActions)])],
    seatsOf: ({ approvers }) => approvers.map((id) => ({ id, user: known.get(id) ?? null })),
    superAdmins: users.isWhole ? users.items : null,
    save: (changed) => save(settings.approvalRules, changed),
  };
}

/** The map is replaced whole, so a stale one would undo someone else's change. @param {object} shown @param {object} approvalRules */
async function save(shown, approvalRules) {
  const stored = (await api("GET", SETTINGS)).approvalRules;
  if (JSON.stringify(stored) !== JSON.stringify(shown)) throw new Error("The rules have changed since this page was opened. Reload it.");
  if (inOrder(stored) === inOrder(approvalRules)) throw new Error("Nothing has been changed.");
  await api("POST", SETTINGS, { approvalRules });
  await loadSession();
  toast("The rules are saved.");
}

/** @param {object} all */
const inOrder = (all) =>
  JSON.stringify(Object.entries(all).map(([action, { approvers, required, hours, when }]) => [action, approvers.toSorted(), required, hours, when?.param, when?.atLeast]));

/** @param {Rulebook} book */
function ruleList(book) {
  const all = Object.entries(book.rules);
  if (!all.length) return emptyState("shield", "No rules yet", "Anyone who may take an action can do so alone, with a proof of their own.");

  /** @param {[string, Rule]} entry */
  function row([action, rule]) {
    const seats = book.seatsOf(rule);
    const hours = rule.hours ?? DEFAULT_HOURS;
    const terms = [
      `${rule.required} of ${seats.map(addressOf).join(", ")}`,
      `within ${hours} ${hours === 1 ? "hour" : "hours"}`,
      ...(rule.when ? [`when ${rule.when.param} is at least ${rule.when.atLeast}`] : []),
    ];
    // No other rule can stand without that one.
    const takesAll = action === GUARD && all.length > 1;
    const remove = () => book.save(takesAll ? {} : Object.fromEntries(all.filter(([other]) => other !== action)));
    const choices = menu(`Actions for ${action}`, [
      { label: "Edit rule", run: () => ruleForm(book, action) },
      { label: takesAll ? "Remove all rules" : "Remove rule", run: remove, danger: true },
    ]);
    return item("shield", action, terms.join(" · "), choices);
  }

  /** @type {Map<string, string[]>} */
  const actionsAtRisk = new Map();
  for (const [action, rule] of all) {
    for (const risk of risks(action, book.seatsOf(rule), rule.required, book.superAdmins)) actionsAtRisk.set(risk, [...(actionsAtRisk.get(risk) ?? []), action]);
  }
  return h("div", { class: "rules" }, all.map(row), riskNotice([...actionsAtRisk].map(([risk, actions]) => `${actions.join(", ")}: ${risk}`)));
}
