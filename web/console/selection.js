// The users who are ticked in the list, and the bar that acts on them together.

import { fill, focusHeading, h } from "./dom.js";
import { button } from "./forms.js";

/** @typedef {import("./types.js").User} User */

/** The most that one proof covers. */
const MAX_USERS = 15;

/** A selection outlasts a search, so it can be gathered from several. @param {(users: () => User[]) => HTMLElement[]} buttons */
export function userSelection(buttons) {
  /** @type {Map<string, User>} */
  const chosen = new Map();
  const count = h("p", { role: "status" });
  const users = () => [...chosen.values()];
  const clear = button("Clear", () => drop(users()), { class: "quiet small" });
  const choices = h("div", { class: "buttons" }, buttons(users));
  const bar = h("div", { class: "card selection", role: "group", "aria-label": "Selected users", hidden: true }, count, clear, choices);

  /** @param {HTMLInputElement} box */
  function mark(box) {
    box.checked = chosen.has(box.value);
    box.disabled = !box.checked && chosen.size >= MAX_USERS;
    return box;
  }

  function update() {
    if (!chosen.size && bar.contains(document.activeElement)) focusHeading();
    bar.hidden = !chosen.size;
    fill(count, h("strong", {}, `${chosen.size} selected`), chosen.size >= MAX_USERS && ", the most at one time");
    for (const box of document.querySelectorAll("input.pick")) mark(/** @type {HTMLInputElement} */ (box));
  }

  /** @param {{id: string}[]} some */
  function drop(some) {
    for (const { id } of some) chosen.delete(id);
    update();
  }

  /** @param {User} user */
  function checkbox(user) {
    const onchange = () => {
      if (!chosen.delete(user.id)) chosen.set(user.id, user);
      update();
    };
    return mark(h("input", { type: "checkbox", class: "pick", value: user.id, "aria-label": `Select ${user.email}`, onchange }));
  }

  return { bar, checkbox, drop };
}
