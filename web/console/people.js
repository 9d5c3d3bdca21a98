// Goes between users' ids, which the API deals in, and their addresses, which people know.

import { ApiError } from "../client/index.js";
import { withQuery } from "./address.js";
import { afterTyping, fill, h, newId } from "./dom.js";
import { EMAIL, labelled } from "./forms.js";
import { readPages } from "./paging.js";
import { userLink } from "./parts.js";
import { api, can, session } from "./session.js";

/** @typedef {import("./types.js").User} User */
/** @typedef {import("./types.js").Person} Person */

export const USERS = "/api/admin/users";
const PEOPLE = "/api/admin/people";
const SUGGESTIONS = 8;
/** A page of a search can be empty though more follow. */
const SEARCH_PAGES = 3;
/** Each look-up is an invocation, and a new AWS account runs only ten at once. */
const LOOK_UPS_AT_ONCE = 3;

/** For whoever must know who could vote. */
export const WITH_FACTORS = { with: "factors" };
export const WITH_STATES = { with: "factors,states" };

/** Makes a function that looks a user up once. It gives null for one who is gone. @param {Record<string, string>} [query] */
export function userFinder(query = {}) {
  /** @type {Map<string, Promise<User | null>>} */
  const known = new Map();
  /** @type {Promise<unknown>[]} */
  const lanes = Array.from({ length: LOOK_UPS_AT_ONCE }, () => Promise.resolve(null));
  return (/** @type {string} */ id) => {
    const lane = known.size % LOOK_UPS_AT_ONCE;
    const read = () => api("GET", withQuery(`${USERS}/${id}`, query)).catch(nullIfGone);
    const user = known.get(id) ?? (lanes[lane] = lanes[lane].then(read, read));
    known.set(id, user);
    return user;
  };
}

/** @param {unknown} error */
const nullIfGone = (error) => (error instanceof ApiError && error.status === 404 ? null : Promise.reject(error));

/** Live or deleted, for a role that may read the trail. @param {string} id @returns {Promise<Person | null>} */
export const personOf = (id) => api("GET", `${PEOPLE}/${id}`).catch(nullIfGone);

/** The first few, live or deleted, by the start of an address or of a word of a name. @param {string} q @param {Record<string, string>} [query] @returns {Promise<Person[]>} */
export async function findPeople(q, query = {}) {
  const { items } = await readPages(PEOPLE, { ...query, q, limit: String(SUGGESTIONS) }, SEARCH_PAGES, (found) => found.length);
  return items;
}

/** Whoever has the address, or else someone deleted who had it. @param {string} email @returns {Promise<{id: string} | undefined>} */
export async function personAt(email) {
  const [user] = can("users:manage") ? (await api("GET", withQuery(USERS, { address: email }))).items : [];
  if (user) return user;
  const holders = (await findPeople(email)).filter((person) => person.email?.toLowerCase() === email.toLowerCase());
  return holders.find(({ deleted }) => !deleted) ?? holders[0];
}

/** Makes a function that shows an id as an address, which leads to the user's page. The id stays if the user is gone or may not be read. */
export function addressBook() {
  const find = userFinder();
  return (/** @type {string} */ id) => {
    const own = id === session.me?.user.id && session.me.user.email;
    if (!can("users:manage")) return own || id;
    const link = userLink(id, own || id);
    if (!own) find(id).then((user) => user && fill(link, user.email), () => {});
    return link;
  };
}

/** An address field that suggests active users. @param {string} label @param {string} name @param {string} [value] */
export function userField(label, name, value) {
  const suggestions = h("datalist", { id: newId() });
  const input = h("input", { ...EMAIL, name, value, autocomplete: "off", list: suggestions.id, oninput: afterTyping(suggest) });
  async function suggest() {
    const typed = input.value;
    const users = await startingWith(typed).catch(() => []);
    if (typed === input.value)
      fill(
        suggestions,
        users.map((user) => user.status === "active" && !user.app && h("option", { value: user.email }, user.name)),
      );
  }
  return [labelled(label, input, "The email address of an active user."), suggestions];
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
const startingWith = async (start) => (await api("GET", withQuery(USERS, { email: start.trim(), limit: String(SUGGESTIONS) }))).items;
