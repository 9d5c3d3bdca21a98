// Goes between users' ids, which the API deals in, and their addresses, which people know.

import { withQuery } from "./address.js";
import { fill, h, newId } from "./dom.js";
import { EMAIL, field } from "./forms.js";
import { api, can, session } from "./session.js";

/** @typedef {import("./types.js").User} User */

const USERS = "/api/admin/users";
/** Each look-up is an invocation, and a new AWS account runs only ten at once. */
const LOOK_UPS_AT_ONCE = 3;

/** For whoever must know who could vote. */
export const WITH_FACTORS = { with: "factors" };

/** Makes a function that looks a user up once. It gives null for one who is gone. @param {Record<string, string>} [query] */
export function userFinder(query = {}) {
  /** @type {Map<string, Promise<User | null>>} */
  const known = new Map();
  /** @type {Promise<unknown>[]} */
  const lanes = Array.from({ length: LOOK_UPS_AT_ONCE }, () => Promise.resolve(null));
  return (/** @type {string} */ id) => {
    const lane = known.size % LOOK_UPS_AT_ONCE;
    const read = () => api("GET", withQuery(`${USERS}/${id}`, query)).catch((error) => (error.status === 404 ? null : Promise.reject(error)));
    const user = known.get(id) ?? (lanes[lane] = lanes[lane].then(read, read));
    known.set(id, user);
    return user;
  };
}

/** Makes a function that shows an id as an address. The id stays if the user is gone or may not be read. */
export function addressBook() {
  const find = userFinder();
  return (/** @type {string} */ id) => {
    if (id === session.me?.user.id) return session.me.user.email;
    const label = h("span", { title: id }, id);
    if (can("users:manage")) find(id).then((user) => user && fill(label, user.email), () => {});
    return label;
  };
}

/** An address field that suggests active users. @param {string} label @param {string} name @param {string} [value] */
export function userField(label, name, value) {
  const suggestions = h("datalist", { id: newId() });
  /** @param {Event} event */
  async function oninput(event) {
    const input = /** @type {HTMLInputElement} */ (event.target);
    const typed = input.value;
    const users = await startingWith(typed).catch(() => []);
    if (typed === input.value)
      fill(
        suggestions,
        users.map((user) => user.status === "active" && !user.app && h("option", { value: user.email }, user.name)),
      );
  }
  return [
    field(label, name, { ...EMAIL, value, list: suggestions.id, oninput }, "The email address of an active user."),
    suggestions,
  ];
}

/** @param {string} email */
export const idOf = async (email) => (await userOf(email)).id;

/** @param {string} email @param {Record<string, string>} [query] @returns {Promise<User>} */
export async function userOf(email, query = {}) {
  const [user] = email.trim() ? (await api("GET", withQuery(USERS, { ...query, address: email }))).items : [];
  if (!user) throw new Error(`No user has the address ${email}.`);
  return user;
}

/** @param {string} start @returns {Promise<User[]>} */
const startingWith = async (start) => (await api("GET", withQuery(USERS, { email: start.trim(), limit: "8" }))).items;
