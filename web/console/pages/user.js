// One user: how they stand, what they hold and what has happened to them. Their history outlasts the account.

import { withQuery } from "../address.js";
import { asText, attributeList } from "../details.js";
import { fill, focusHeading, h } from "../dom.js";
import { emptyState, errorState, loaded, loadingState } from "../feedback.js";
import { button } from "../forms.js";
import { icon } from "../icons.js";
import { readPages } from "../paging.js";
import { badge, card, exactTime, factList, heading, item, menu, shortName, time, twoLines } from "../parts.js";
import { USERS, WITH_STATES, personOf, userFinder } from "../people.js";
import { api, can } from "../session.js";
import { sessionItem } from "../sessions.js";
import { pagedTable } from "../table.js";
import { inWords, spelt } from "../text.js";
import { AUDIT, DELETIONS, STEPS } from "../trail/events.js";
import { telling } from "../trail/phrases.js";
import { trailTable } from "../trail/rows.js";
import { mayManage, userActions } from "../user-actions.js";
import { roleOf, stateBadges, stateNotices } from "../user-states.js";

/** @typedef {import("../types.js").User} User */
/** @typedef {import("../types.js").Me} Me */
/** @typedef {import("../types.js").Person} Person */

/** A deletion is among the last things that happen to someone. */
const DELETION_PAGES = 3;
const BUTTONS = 2;

/** @type {Record<string, import("../icons.js").IconName | undefined>} */
const FACTOR_ICONS = { totp: "phone", recovery_code: "list" };

/** @param {Me} me @param {string} id */
export function userPage(me, id) {
  const element = h("div", { class: "stack wide" }, heading("User", null), loadingState());
  const actions = userActions(me, { put: (user) => draw(account(me, user, actions.choices(user))), remove: load });

  /** @param {import("../dom.js").Children} content */
  function draw(content) {
    fill(element, content);
    if (!element.isConnected) return;
    document.title = `${element.querySelector("h1")?.textContent} · Countersign`;
    if (document.activeElement === document.body) focusHeading();
  }

  async function load() {
    try {
      const user = can("users:manage") ? await userFinder(WITH_STATES)(id) : null;
      if (user) return draw(account(me, user, actions.choices(user)));
      const known = can("audit:view") ? await personOf(id) : null;
      draw(known ? remains(known) : nobody());
    } catch (error) {
      draw([heading("User", null), h("div", { class: "card" }, errorState(error, load))]);
    }
  }

  load();
  return [can("users:manage") && h("a", { class: "back", href: "/users" }, icon("back"), "All users"), element];
}

/** @param {Me} me @param {User} user @param {(import("../parts.js").Choice | false)[]} offered */
function account(me, user, offered) {
  const choices = offered.filter((choice) => choice !== false);
  const buttons = choices.slice(0, BUTTONS).map(({ label, run }) => button(label, run));
  const maySeeSessions = !user.app && (user.id === me.user.id || mayManage(me, user.role));
  // Someone else's agencies are within no narrower scope that the console could tell.
  const maySeeAgencies = !user.app && (user.id === me.user.id || [me.scopes["*"], me.scopes.agencies].includes("all"));
  return [
    heading(shortName(user.name), user.email, h("div", { class: "buttons" }, buttons, menu("More actions", choices.slice(BUTTONS)))),
    ...stateNotices(user),
    h(
      "div",
      { class: "columns" },
      profile(user),
      h("div", { class: "stack wide" }, factors(user), maySeeSessions && sessions(user), maySeeAgencies && agencies(user)),
    ),
    can("audit:view") && history(user.id),
  ];
}

/** @param {User} user */
function profile(user) {
  const { states, attributes } = user;
  const ways = [states?.hasPassword && "A password", states?.linked && "The identity provider", user.app && "Its application"].filter(Boolean);
  const facts = factList([
    ["Name", h("bdi", {}, spelt(user.name))],
    ["Role", roleOf(user)],
    ["Status", stateBadges(user)],
    ["Signs in with", states && (ways.join(", ") || "Nothing yet")],
    ["Created", states?.createdAt && time(states.createdAt)],
    ["Id", h("code", {}, user.id)],
  ]);
  const all = Object.entries(attributes).map(([name, value]) => /** @type {[Node, Node]} */ ([h("bdi", {}, spelt(name)), h("bdi", {}, spelt(asText(value)))]));
  return card("Profile", null, h("div", { class: "fields" }, facts, all.length > 0 && [h("h3", {}, "Attributes"), factList(all)]));
}

/** @param {string} text */
const none = (text) => h("p", { class: "item unsaid" }, text);

/** @param {User} user */
function factors({ factors: kinds = [] }) {
  const rows = kinds.map((kind) => item(FACTOR_ICONS[kind] ?? "key", kind === "recovery_code" ? "Recovery codes" : inWords(kind), null));
  return card("Factors", null, rows.length ? rows : none("No passkey or authenticator app."));
}

/** @param {User} user */
function sessions({ id }) {
  async function list() {
    /** @type {{items: import("../types.js").Session[]}} */
    const { items } = await api("GET", `${USERS}/${id}/sessions`);
    return items.length ? items.map((session) => sessionItem(session)) : none("Not signed in anywhere.");
  }
  return card("Sessions", null, loaded(list));
}

/** @param {User} user */
function agencies({ id }) {
  const table = pagedTable({
    label: "Agencies",
    path: "/api/admin/agencies",
    columns: { Agency: (/** @type {import("../types.js").Agency} */ agency) => twoLines(shortName(agency.name), attributeList(agency.attributes)) },
    empty: () => none("They own none."),
  });
  table.element.classList.add("plain");
  table.load({ owner: id, limit: "10" });
  return card("Agencies", null, table.element);
}

/** @param {string} id */
function history(id) {
  const trail = trailTable("History", () => none("Nothing is recorded."));
  trail.load({ person: id, without: STEPS.join(), with: "names", limit: "25" });
  const more = h("a", { href: withQuery("/audit", { person: id }) }, "Filter or export it in the audit log");
  return card("History", ["What they did, and what was done to them. ", more, "."], trail.element);
}

/** What the trail knows of someone whose account is gone, or is not for this role to read. @param {Person} person */
function remains({ id, email, name, deleted, erased }) {
  const title = erased ? "Erased user" : shortName(name ?? email ?? id);
  const text = erased ? "Their address, name and other personal data have been erased too." : "Only their history is kept.";
  return [
    heading(title, [email ?? id, " ", deleted && badge(erased ? "Erased" : "Deleted", "warn")]),
    deleted && card("This account is deleted", text, loaded(() => deletion(id))),
    history(id),
  ];
}

/** @param {string} id */
async function deletion(id) {
  const { items } = await readPages(AUDIT, { target: id, event: DELETIONS.join(), with: "names", limit: "1" }, DELETION_PAGES, (found) => found.length);
  if (!items.length) return none("The record of the deletion was not found. It may have expired.");
  return h("div", { class: "item deletion" }, telling(items[0]), exactTime(items[0].time));
}

const nobody = () => [
  heading("User not found", null),
  h("div", { class: "card" }, emptyState("search", "There is no such user", "They may have been deleted, or the link may be wrong.")),
];
