// The list of users, with its search, filters and export.

import { keepParameters, parameter, pushParameters } from "../address.js";
import { attributeList } from "../details.js";
import { afterTyping, fill, h } from "../dom.js";
import { exportButton } from "../export.js";
import { emptyState } from "../feedback.js";
import { labelled, select } from "../forms.js";
import { addButton, heading, menu, person } from "../parts.js";
import { USERS, WITH_STATES, findPeople } from "../people.js";
import { userSelection } from "../selection.js";
import { can } from "../session.js";
import { pagedTable } from "../table.js";
import { inWords } from "../text.js";
import { listed, mentionOf } from "../trail/mentions.js";
import { shown } from "../trail/phrases.js";
import { mayActOn, userActions } from "../user-actions.js";
import { roleOf, stateBadges } from "../user-states.js";

/** @typedef {import("../types.js").User} User */

const STATUSES = ["active", "invited", "deactivated", "suspended"];
const DELETED_SHOWN = 5;

/** @type {Record<string, (user: User) => unknown>} */
const CSV_COLUMNS = {
  id: (user) => user.id,
  email: (user) => user.email,
  name: (user) => user.name,
  role: (user) => user.role,
  status: (user) => user.status,
  invited: (user) => user.states?.invited,
  locked: (user) => user.states?.locked,
  lockedUntil: (user) => user.states?.lockedUntil,
  blockedUntil: (user) => user.states?.blockedUntil,
  factors: (user) => user.factors?.join(" "),
  app: (user) => user.app?.name,
  appUserId: (user) => user.app?.userId,
  createdAt: (user) => user.states?.createdAt,
  attributes: (user) => user.attributes,
};

/** @param {import("../types.js").Me} me */
export function users(me) {
  const actions = userActions(me, {
    put: (user) => table.put(user),
    remove(user) {
      table.remove(user);
      selection.drop([user]);
    },
  });
  /** @type {ReturnType<typeof userSelection>} */
  const selection = userSelection((chosen) => actions.together(chosen, (done) => selection.drop(done)));
  /** @type {ReturnType<typeof pagedTable<User>>} */
  const table = pagedTable({
    label: "Users",
    path: USERS,
    columns: {
      User: (user) => h("div", { class: "picked" }, h("span", {}, mayActOn(me, user) && selection.checkbox(user)), person(user, { isLink: true })),
      Role: roleOf,
      Status: stateBadges,
      Factors: ({ factors = [] }) => factors.filter((factor) => factor !== "recovery_code").map((factor) => h("p", {}, inWords(factor))),
      Attributes: (user) => attributeList(user.attributes),
      Actions: (user) => menu(`Actions for ${user.email}`, actions.choices(user)),
    },
    empty: () => emptyState("search", "No users found", "The search matches the start of an address, of a first name or of a last name."),
  });

  const { fields, chosen } = filterBar(me.roles, find);
  const filters = () => ({ ...chosen(), ...WITH_STATES });
  const deleted = h("div", { class: "live", role: "status" });
  async function find() {
    const { q } = chosen();
    table.load(filters());
    fill(deleted);
    // It is only a pointer, and the list reports an outage.
    const people = q && can("audit:view") ? await findPeople(q, { deleted: "true" }).catch(() => []) : [];
    if (q === chosen().q) fill(deleted, deletedNotice(people.filter((one) => one.deleted)));
  }

  find();
  const save = exportButton({ noun: "user", path: USERS, filters: async () => filters(), columns: CSV_COLUMNS });
  return [
    heading("Users", "Everyone who has an account, and the role that they hold.", h("div", { class: "buttons" }, save, addButton("New user", actions.create))),
    fields,
    deleted,
    table.element,
    selection.bar,
  ];
}

/** @param {string[]} roles @param {() => void} onChange */
function filterBar(roles, onChange) {
  /** @param {typeof keepParameters} keep */
  function change(keep) {
    searchSoon.cancel();
    // The pause may end on another page.
    if (!search.isConnected) return;
    keep(chosen());
    onChange();
  }
  /** @param {string} name @param {string[]} values */
  function choice(name, values) {
    // A role that the policy has dropped can still be asked for by the address.
    const all = [...new Set([...values, parameter(name)])].filter(Boolean);
    return select({ onchange: () => change(pushParameters) }, [["", `Any ${name}`], ...all.map((value) => [value, inWords(value)])], parameter(name));
  }
  const searchSoon = afterTyping(() => change(keepParameters));
  const search = h("input", { type: "search", placeholder: "Name or email address", value: parameter("q") || parameter("email"), oninput: searchSoon });
  const [role, status] = [choice("role", roles), choice("status", STATUSES)];
  const chosen = () => ({ q: search.value.trim(), role: role.value, status: status.value });
  return { fields: h("search", { class: "filters", "aria-label": "Filters" }, labelled("Search", search), labelled("Role", role), labelled("Status", status)), chosen };
}

/** @param {import("../types.js").Person[]} people */
function deletedNotice(people) {
  if (!people.length) return null;
  const some = people.slice(0, DELETED_SHOWN).map((one) => ({ ...mentionOf(one), mark: undefined }));
  const all = people.length > some.length ? [...some, ["others"]] : some;
  return h("p", { class: "notice" }, h("strong", {}, people.length === 1 ? "A deleted user matches: " : "Deleted users match: "), shown(listed(all)));
}
