// Builds elements. A string always becomes text, so no value can turn into markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Child | Child[]} Children */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: Event) => unknown)>} Props */

/**
 * A function in `props` listens to its `on…` event. Anything else is an attribute, left out if false or null.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props} [props]
 * @param {...Children} children
 */
export function h(tag, props = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (typeof value === "string" || typeof value === "number") element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}

/** Replaces what an element holds. @param {Element} element @param {...Children} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().flatMap((child) => (child ? [child] : [])));
}

export const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

let ids = 0;

export const newId = () => `part-${++ids}`;

export const focusHeading = () => document.querySelector("h1")?.focus({ preventScroll: true });

const TYPING_PAUSE_MS = 250;

/** Makes a listener that runs `step` once the typing has paused. @param {() => unknown} step */
export function afterTyping(step) {
  let timer = 0;
  const cancel = () => clearTimeout(timer);
  function restart() {
    cancel();
    timer = window.setTimeout(step, TYPING_PAUSE_MS);
  }
  return Object.assign(restart, { cancel });
}
