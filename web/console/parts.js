// The pieces that pages are laid out from.

import { TIME, h, newId } from "./dom.js";
import { button } from "./forms.js";
import { icon } from "./icons.js";
import { shortened, spelt } from "./text.js";

/** @typedef {import("./dom.js").Children} Children */
/** @typedef {{label: string, run: () => unknown, danger?: boolean}} Choice */

const MAX_NAME = 50;
const EXACT_TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "long" });

/** @param {string} moment */
export const time = (moment, format = TIME) => h("time", { datetime: moment, title: moment }, format.format(new Date(moment)));

/** With seconds and the time zone. @param {string} moment */
export const exactTime = (moment) => time(moment, EXACT_TIME);

/** Labels beside their values, without those that have none. @param {[Children, Children][]} facts */
export const factList = (facts) =>
  h("dl", { class: "facts" }, facts.map(([label, value]) => value && h("div", {}, h("dt", {}, label), h("dd", {}, value))));

/** @param {string} id @param {Children} label */
export const userLink = (id, label) => h("a", { class: "user-link", href: `/users/${encodeURIComponent(id)}` }, label);

/** @param {Children} title @param {Children} text @param {...Children} actions */
export const heading = (title, text, ...actions) =>
  h("header", { class: "heading" }, h("div", {}, h("h1", { tabindex: -1 }, title), h("p", {}, text)), ...actions);

/** @param {string} title @param {Children} text @param {...Children} content */
export function card(title, text, ...content) {
  const id = newId();
  return h(
    "section",
    { class: "card", "aria-labelledby": id },
    h("header", {}, h("h2", { id }, title), h("p", {}, text)),
    ...content,
  );
}

/** A line of a card. @param {import("./icons.js").IconName | null} picture @param {Children} title @param {Children} text @param {...Children} actions */
export const item = (picture, title, text, ...actions) =>
  h("div", { class: "item" }, picture && icon(picture), twoLines(title, text), ...actions);

/** @param {Children} title @param {Children} text */
export const twoLines = (title, text) => h("div", { class: "two-lines" }, h("strong", {}, title), h("div", {}, text));

/** @param {string} text @param {"good" | "bad" | "warn" | "plain"} [tone] */
export const badge = (text, tone = "plain") => h("span", { class: `badge ${tone}` }, text);

/** For a place where a name of 200 characters would crowd out the rest. @param {string} name */
export function shortName(name) {
  const [whole, short] = [spelt(name), shortened(spelt(name), MAX_NAME)];
  return h("bdi", { title: short !== whole && whole }, short);
}

/** @param {{id: string, name: string, email: string}} user */
export function person({ id, name, email }, { isLink = false } = {}) {
  const title = shortName(name);
  const initials = (name.match(/(?<!\S)\p{L}/gu) ?? ["?"]).slice(0, 2).join("").toUpperCase();
  return h(
    "div",
    { class: "person" },
    h("span", { class: "avatar", "aria-hidden": "true" }, initials),
    twoLines(isLink ? userLink(id, title) : title, email),
  );
}

/** @param {string} label @param {() => unknown} step */
export function addButton(label, step) {
  const element = button(label, step, { class: "primary" });
  element.prepend(icon("plus"));
  return element;
}

/** A button that opens a row's choices. @param {string} label @param {(Choice | false)[]} choices */
export function menu(label, choices) {
  const buttons = choices.flatMap((choice) =>
    choice ? [button(choice.label, choice.run, { class: choice.danger ? "quiet danger" : "quiet" })] : [],
  );
  if (!buttons.length) return null;
  const list = h("div", { class: "menu", id: newId(), popover: true, onbeforetoggle: place }, buttons);
  const opener = h("button", { class: "quiet square", "aria-label": label, popovertarget: list.id }, icon("more"));
  // Before the choice runs, so that a dialog gives the focus back to the opener.
  const close = () => {
    list.hidePopover();
    opener.focus();
  };
  list.addEventListener("click", close, { capture: true });
  function place() {
    const { top, bottom, right } = opener.getBoundingClientRect();
    const opensUp = top > innerHeight / 2;
    list.style.right = `${document.documentElement.clientWidth - right}px`;
    list.style.top = `${scrollY + (opensUp ? top - 4 : bottom + 4)}px`;
    list.style.translate = opensUp ? "0 -100%" : "";
  }
  return [opener, list];
}
