// What is being approved, as the dialog shows it. Whatever is cut says by how much, and opens whole.

/** @typedef {{label: string, value: string, before?: string}} Detail */
/** @typedef {(key: string, count?: number) => string} Text */

const MAX_ROWS = 8;
const MAX_CHARACTERS = 160;

/** @param {string} tag @param {...(Node | string)} children */
function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * A button that gives way to what it opens, and hands that the focus.
 * @param {string} label @param {() => HTMLElement} open
 */
function opener(label, open) {
  const button = Object.assign(make("button", label), { type: "button" });
  button.onclick = () => {
    Object.assign(open(), { tabIndex: -1 }).focus({ preventScroll: true });
    button.remove();
  };
  return button;
}

/**
 * In a direction of its own, so that it cannot reorder what is beside it.
 * @param {string} words @param {Text} text
 */
export function cut(words, text, most = MAX_CHARACTERS) {
  const characters = [...words];
  // A little more takes less room than the button would.
  if (characters.length <= most + 40) return [make("bdi", words)];
  const shown = make("bdi", `${characters.slice(0, most).join("")}…`);
  return [shown, opener(text("moreText", characters.length - most), () => Object.assign(shown, { textContent: words }))];
}

/** @param {Detail[]} details @param {Text} text */
export function detailList(details, text) {
  const row = (/** @type {Detail} */ { label, value, before }) => {
    const was = before === undefined ? [] : [make("small", `${text("before")} `, ...cut(before, text))];
    return make("div", make("dt", ...cut(label, text, 60)), make("dd", ...cut(value, text), ...was));
  };
  const rest = details.slice(details.length > MAX_ROWS + 1 ? MAX_ROWS : Infinity);
  const list = make("dl", ...details.slice(0, details.length - rest.length).map(row));
  const open = () => rest.map((detail) => list.appendChild(row(detail)))[0];
  return details.length ? [list, ...(rest.length ? [opener(text("moreRows", rest.length), open)] : [])] : [];
}
