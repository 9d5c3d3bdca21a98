// The list of users, and what an admin can do to each, or to several at once.

import { keepParameters, parameter } from "../address.js";
import { attributeList, editDetails } from "../details.js";
import { h } from "../dom.js";
import { emptyState, toast } from "../feedback.js";
import { EMAIL, button, field, formModal, labelled, select } from "../forms.js";
import { addButton, badge, heading, inWords, menu, person, twoLines } from "../parts.js";
import { userSelection } from "../selection.js";
import { api, loadSession } from "../session.js";
import { pagedTable } from "../table.js";

/** @typedef {import("../types.js").User} User */
/** @typedef {import("../forms.js").Values} Values */

const USERS = "/api/admin/users";

/** @param {import("../types.js").Me} me */
export function users(me) {
  // A role that the policy no longer has grants nothing.
  const mayManage = (/** @type {string} */ role) => me.manageableRoles.includes(role) || !me.roles.includes(role);
  const mayActOn = (/** @type {User} */ user) => user.id !== me.user.id && mayManage(user.role);
  const selection = userSelection((chosen) => [
    button("Change role", () => changeRoles(chosen())),
    button("Activate", () => onAll(chosen(), "user-status", { status: "active" }, "active and unlocked")),
    button("Deactivate", () => onAll(chosen(), "user-status", { status: "deactivated" }, "deactivated")),
    button("Delete", () => onAll(chosen(), "delete-user", {}, "deleted"), { class: "danger" }),
  ]);
  const table = pagedTable({
    label: "Users",
    path: USERS,
    columns: {
      User: (/** @type {User} */ user) => h("div", { class: "picked" }, h("span", {}, mayActOn(user) && selection.checkbox(user)), person(user)),
      Role: ({ role, app }) => (app ? twoLines(["User of ", h("bdi", {}, app.name)], h("bdi", {}, app.userId)) : inWords(role)),
      Status: ({ status }) => badge(inWords(status), status === "active" ? "good" : "warn"),
      Attributes: (user) => attributeList(user.attributes),
      Actions: actions,
    },
    empty: () => emptyState("search", "No users found", "The search matches the start of an email address."),
  });

  /** @param {User} user @returns {import("../dom.js").Children} */
  function actions(user) {
    const [isMe, isActive] = [user.id === me.user.id, user.status === "active"];
    const mayAct = mayActOn(user);
    const edit = () => editDetails("Edit user", `${USERS}/${user.id}`, user, isMe ? loadSession : table.put);
    return menu(`Actions for ${user.email}`, [
      (isMe || mayAct) && { label: "Edit details", run: edit },
      mayAct && !user.app && { label: "Change role", run: () => changeRole(user) },
      mayAct && { label: isActive ? "Lift locks" : "Activate", run: () => setStatus(user, "active") },
      mayAct && isActive && { label: "Deactivate", run: () => setStatus(user, "deactivated") },
      mayAct && { label: "Reset factors", run: () => resetFactors(user) },
      mayAct && { label: "Delete user", run: () => remove(user), danger: true },
    ]);
  }

  /** @param {string} chosen @param {string} [hint] */
  const roleField = (chosen, hint) =>
    labelled(
      "Role",
      select(
        { name: "role" },
        me.roles.filter(mayManage).map((role) => [role, inWords(role)]),
        chosen,
      ),
      hint,
    );

  function create() {
    /** @param {Values} value */
    async function onSubmit(value) {
      const user = await api("POST", USERS, {
        email: value("email"),
        name: value("name").trim() || undefined,
        role: value("role"),
      });
      table.put(user);
      toast(`${user.email} is invited.`);
    }
    const email = field("Email address", "email", EMAIL, "They are mailed a link to choose a password.");
    formModal(
      "New user",
      { submit: "Create user", onSubmit },
      email,
      field("Name", "name", {}, "Optional."),
      roleField("user"),
    );
  }

  /** @param {User} user */
  function changeRole(user) {
    /** @param {Values} value */
    async function onSubmit(value) {
      if (value("role") === user.role) throw new Error("They have that role already.");
      table.put(await api("POST", "/api/admin/change-role", { userId: user.id, role: value("role") }));
      toast(`The role of ${user.email} is changed.`);
    }
    formModal(
      "Change role",
      { submit: "Change role", onSubmit },
      person(user),
      roleField(user.role, "A change signs them out everywhere."),
    );
  }

  /** @param {User} user @param {string} status */
  async function setStatus(user, status) {
    table.put(await api("POST", "/api/admin/user-status", { userId: user.id, status }));
    toast(status === "active" ? `${user.email} is active and unlocked.` : `${user.email} is deactivated.`);
  }

  /** @param {User} user */
  async function resetFactors(user) {
    const { removed } = await api("POST", "/api/admin/reset-factors", { userId: user.id });
    const outcome = removed.length ? `The factors of ${user.email} are removed.` : `${user.email} had no passkey or authenticator.`;
    toast(`${outcome} Their sessions have ended.`);
  }

  /** @param {User} user */
  async function remove(user) {
    await api("POST", "/api/admin/delete-user", { userId: user.id });
    table.remove(user);
    selection.drop([user]);
    toast(`${user.email} is deleted.`);
  }

  /** @param {User[]} chosen */
  function changeRoles(chosen) {
    /** @param {Values} value */
    const onSubmit = (value) => onAll(chosen, "change-role", { role: value("role") }, `given the role ${inWords(value("role"))}`);
    formModal(
      "Change role",
      { submit: "Change role", onSubmit },
      h("ul", { class: "chips" }, chosen.map(({ email }) => h("li", {}, email))),
      roleField("user", "A change signs them out everywhere."),
    );
  }

  /** It happens to all of them, or to none. @param {User[]} chosen @param {string} route @param {object} change @param {string} outcome */
  async function onAll(chosen, route, change, outcome) {
    const { items } = await api("POST", `/api/admin/${route}`, { userIds: chosen.map(({ id }) => id), ...change });
    for (const user of items) (user.deleted ? table.remove : table.put)(user);
    selection.drop(chosen);
    toast(`${chosen.length === 1 ? `${chosen[0].email} is` : `${chosen.length} users are`} ${outcome}.`);
  }

  const label = "Search by email address";
  const search = h("input", {
    type: "search",
    class: "search",
    "aria-label": label,
    placeholder: label,
    value: parameter("email"),
    oninput: find,
  });
  function find() {
    const filters = { email: search.value.trim() };
    keepParameters(filters);
    table.load(filters);
  }
  find();
  return [
    heading("Users", "Everyone who has an account, and the role that they hold.", addButton("New user", create)),
    search,
    table.element,
    selection.bar,
  ];
}
