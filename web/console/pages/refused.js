// What stands in for a page that does not exist or that the role may not use.

import { h } from "../dom.js";
import { emptyState } from "../feedback.js";
import { heading } from "../parts.js";

const home = () => h("a", { class: "button", href: "/" }, "Go to the first page");

export const notFound = () => [
  heading("Page not found", null),
  h(
    "div",
    { class: "card" },
    emptyState("search", "There is nothing at this address", "Check the link, or choose a page from the menu.", home()),
  ),
];

/** @param {import("../routes.js").Route} route */
export function noAccess({ title, permission }) {
  const needs = permission === "settings:manage" ? "Super admin role required" : "Admin role required";
  return [
    heading(title, null),
    h("div", { class: "card" }, emptyState("lock", needs, `This page needs the permission ${permission}.`, home())),
  ];
}
