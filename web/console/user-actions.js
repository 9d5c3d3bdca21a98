// What an admin can do to a user, or to several at once, in the list and on a user's own page.

import { editDetails } from "./details.js";
import { TIME, h } from "./dom.js";
import { toast } from "./feedback.js";
import { EMAIL, button, field, formModal, labelled, select } from "./forms.js";
import { person } from "./parts.js";
import { USERS, WITH_STATES, userFinder } from "./people.js";
import { api, loadSession } from "./session.js";
import { inWords } from "./text.js";

/** @typedef {import("./types.js").User} User */
/** @typedef {import("./types.js").Me} Me */
/** @typedef {import("./forms.js").Values} Values */

/** A role that the policy no longer has grants nothing. @param {Me} me @param {string} role */
export const mayManage = (me, role) => me.manageableRoles.includes(role) || !me.roles.includes(role);

/** @param {Me} me @param {User} user */
export const mayActOn = (me, user) => user.id !== me.user.id && mayManage(me, user.role);

/** @param {Me} me @param {{put: (user: User) => unknown, remove: (user: User) => unknown}} view Where the outcome is shown. */
export function userActions(me, view) {
  /** An action's answer has no factors or states, so they are read again. If that fails, the action has still happened. @param {...User} answers */
  async function show(...answers) {
    const find = userFinder(WITH_STATES);
    const users = await Promise.all(answers.map(async (answer) => (await find(answer.id).catch(() => null)) ?? answer));
    for (const user of users) await view.put(user);
  }

  /** Those that fit the user as they stand. @param {User} user @returns {(import("./parts.js").Choice | false)[]} */
  function choices(user) {
    const [isMe, isActive, mayAct] = [user.id === me.user.id, user.status === "active", mayActOn(me, user)];
    const { invited = false, locked = false, blockedUntil = null } = user.states ?? {};
    const edit = () => editDetails("Edit user", `${USERS}/${user.id}`, user, isMe ? loadSession : show);
    return [
      mayAct && isActive && invited && { label: "Send invitation again", run: () => invite(user) },
      mayAct && isActive && (locked || blockedUntil !== null) && { label: "Lift locks", run: () => setStatus(user, "active") },
      mayAct && !isActive && { label: "Activate", run: () => setStatus(user, "active") },
      (isMe || mayAct) && { label: "Edit details", run: edit },
      mayAct && !user.app && { label: "Change role", run: () => changeRole(user) },
      mayAct && isActive && { label: "Deactivate", run: () => setStatus(user, "deactivated") },
      mayAct && user.factors?.length !== 0 && { label: "Reset factors", run: () => resetFactors(user) },
      mayAct && { label: "Delete user", run: () => remove(user), danger: true },
    ];
  }

  /** @param {string} chosen @param {string} [hint] */
  function roleField(chosen, hint) {
    const options = me.roles.filter((role) => mayManage(me, role)).map((role) => [role, inWords(role)]);
    return labelled("Role", select({ name: "role" }, options, chosen), hint);
  }

  function create() {
    /** @param {Values} value */
    async function onSubmit(value) {
      const user = await api("POST", USERS, {
        email: value("email"),
        name: value("name").trim() || undefined,
        role: value("role"),
      });
      await show(user);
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
  async function invite(user) {
    const { email, expiresAt } = await api("POST", `${USERS}/${user.id}/invitation`);
    await view.put(user);
    toast(`A new invitation is on its way to ${email}. Its link works until ${TIME.format(new Date(expiresAt))}.`);
  }

  /** @param {User} user */
  function changeRole(user) {
    /** @param {Values} value */
    async function onSubmit(value) {
      if (value("role") === user.role) throw new Error("They have that role already.");
      await show(await api("POST", "/api/admin/change-role", { userId: user.id, role: value("role") }));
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
    await show(await api("POST", "/api/admin/user-status", { userId: user.id, status }));
    toast(status === "active" ? `${user.email} is active and unlocked.` : `${user.email} is deactivated.`);
  }

  /** @param {User} user */
  async function resetFactors(user) {
    const { removed } = await api("POST", "/api/admin/reset-factors", { userId: user.id });
    await show({ ...user, factors: [] });
    const outcome = removed.length ? `The factors of ${user.email} are removed.` : `${user.email} had no passkey or authenticator.`;
    toast(`${outcome} Their sessions have ended.`);
  }

  /** @param {User} user */
  async function remove(user) {
    await api("POST", "/api/admin/delete-user", { userId: user.id });
    await view.remove(user);
    toast(`${user.email} is deleted.`);
  }

  /** The buttons for several users, to whom an action happens all together or not at all. @param {() => User[]} chosen @param {(users: User[]) => void} onDone */
  function together(chosen, onDone) {
    /** @param {string} route @param {object} change @param {string} outcome */
    async function onAll(route, change, outcome) {
      const users = chosen();
      const { items } = await api("POST", `/api/admin/${route}`, { userIds: users.map(({ id }) => id), ...change });
      if (items[0].deleted) users.forEach(view.remove);
      else await show(...items);
      onDone(users);
      toast(`${users.length === 1 ? `${users[0].email} is` : `${users.length} users are`} ${outcome}.`);
    }
    function changeRoles() {
      /** @param {Values} value */
      const onSubmit = (value) => onAll("change-role", { role: value("role") }, `given the role ${inWords(value("role"))}`);
      formModal(
        "Change role",
        { submit: "Change role", onSubmit },
        h("ul", { class: "chips" }, chosen().map(({ email }) => h("li", {}, email))),
        roleField("user", "A change signs them out everywhere."),
      );
    }
    return [
      button("Change role", changeRoles),
      button("Activate", () => onAll("user-status", { status: "active" }, "active and unlocked")),
      button("Deactivate", () => onAll("user-status", { status: "deactivated" }, "deactivated")),
      button("Delete", () => onAll("delete-user", {}, "deleted"), { class: "danger" }),
    ];
  }

  return { choices, create, together };
}
