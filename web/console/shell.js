// What surrounds a page: the navigation, the view-as banner and the signed-in person.

import { h } from "./dom.js";
import { attempt } from "./feedback.js";
import { button, labelled, select } from "./forms.js";
import { icon } from "./icons.js";
import { person } from "./parts.js";
import { navigation } from "./routes.js";
import { leave, publicApi, viewAs } from "./session.js";
import { inWords } from "./text.js";
import { mayDiscard } from "./unsaved.js";

/** The page's own icon, whose address browsers keep. */
const LOGO = /** @type {HTMLLinkElement} */ (document.querySelector("link[rel=icon]")).href;

/** @typedef {import("./types.js").Me} Me */
/** @typedef {import("./dom.js").Children} Children */

/** @param {Me} me @param {Children} content */
export function frame(me, content) {
  const onclick = () => (toggle.ariaExpanded = String(toggle.ariaExpanded !== "true"));
  const toggle = h(
    "button",
    { class: "quiet square toggle", "aria-label": "Menu", "aria-expanded": "false", onclick },
    icon("menu"),
  );
  const links = navigation().map(({ path, title, icon: picture, count }) =>
    h("a", { href: path, "aria-current": path === location.pathname ? "page" : location.pathname.startsWith(`${path}/`) && "true" }, picture && icon(picture), title, count?.(me)),
  );
  const foot = h(
    "div",
    { class: "side-foot" },
    me.canViewAs && roleChooser(me),
    person(me.user),
    h("button", { class: "quiet", onclick: attempt(signOut) }, icon("leave"), "Sign out"),
  );
  const side = h("header", { class: "side" }, brand(), toggle, h("nav", { "aria-label": "Pages" }, links), foot);
  return h(
    "div",
    { class: "frame" },
    side,
    h("main", {}, me.viewAs && banner(me.viewAs), h("div", { class: "page" }, content)),
  );
}

async function signOut() {
  if (!(await mayDiscard())) return;
  await publicApi("POST", "/auth/logout");
  leave("You have signed out.");
}

/** For someone who is not signed in. @param {Children} content */
export const bareFrame = (content) =>
  h("div", { class: "bare" }, h("header", {}, brand()), h("main", { class: "page" }, content));

const brand = () =>
  h(
    "a",
    { class: "brand", href: "/" },
    h("img", { src: LOGO, alt: "", width: 28, height: 28 }),
    "Countersign",
  );

/** @param {Me} me */
function roleChooser({ roles, user, viewAs: chosen }) {
  const options = [
    ["", "My own role"],
    ...roles.filter((role) => role !== user.role).map((role) => [role, inWords(role)]),
  ];
  async function change() {
    if (await mayDiscard()) await viewAs(chooser.value);
    else chooser.value = chosen ?? "";
  }
  const chooser = select({ onchange: attempt(change) }, options, chosen ?? "");
  return labelled("View as", chooser);
}

/** @param {string} role */
function banner(role) {
  const text = h(
    "p",
    {},
    h("strong", {}, `Viewing as ${inWords(role)}.`),
    " Anything you change still uses your own role.",
  );
  return h(
    "div",
    { class: "banner", role: "status" },
    text,
    button("Stop viewing", async () => (await mayDiscard()) && viewAs("")),
  );
}
