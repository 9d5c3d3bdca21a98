// A table over one of the API's paged lists.

import { fill, focusHeading, h } from "./dom.js";
import { errorState, loadingState } from "./feedback.js";
import { button } from "./forms.js";
import { readPage } from "./paging.js";

/** @typedef {import("./paging.js").Filters} Filters */

/** A filtered page can be short or empty though more follow, so pages are read until either limit is reached. */
const [MOST_PAGES, ENOUGH_ROWS] = [10, 10];
const PAGE_SIZE = "50";

/**
 * Lists can lag behind writes, so `put` and `remove` apply an action's answer without asking again.
 * @template {{id: string}} Item
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.path
 * @param {Record<string, (item: Item) => import("./dom.js").Children>} options.columns By heading.
 * @param {() => Node} options.empty
 * @param {(item: Item) => boolean} [options.keep] A filter that the API lacks.
 * @param {(row: HTMLTableRowElement, item: Item) => void} [options.onRow]
 */
export function pagedTable({ label, path, columns, empty, keep = () => true, onRow }) {
  const headings = Object.keys(columns).map((name) =>
    h("th", { scope: "col" }, h("span", { class: name === "Actions" && "unseen" }, name)),
  );
  const [body, foot] = [h("tbody"), h("div")];
  const table = h("table", { "aria-label": label, hidden: true }, h("thead", {}, h("tr", {}, headings)), body);
  /** @type {Map<string, HTMLElement>} */
  const rows = new Map();
  /** @type {{filters: Filters | (() => Promise<Filters>), cursor: string | null}} */
  let reading = { filters: {}, cursor: null };

  /** @param {Item} item */
  function row(item) {
    const element = h(
      "tr",
      {},
      Object.entries(columns).map(([name, cell]) => h("td", { "data-label": name }, h("div", {}, cell(item)))),
    );
    onRow?.(element, item);
    rows.set(item.id, element);
    return element;
  }

  function settle() {
    table.hidden = !rows.size;
    const why = rows.size < ENOUGH_ROWS && h("p", {}, rows.size ? "More may match." : "No match so far.");
    const more = h("div", { class: "more" }, why, button("Show more", readOn));
    fill(foot, reading.cursor ? more : !rows.size && empty());
  }

  async function readOn() {
    const [own, enough] = [reading, rows.size + ENOUGH_ROWS];
    const [hadFocus, last] = [foot.contains(document.activeElement), body.lastElementChild];
    fill(foot, loadingState());
    try {
      if (typeof own.filters === "function") own.filters = await own.filters();
      for (let pages = 0; pages < MOST_PAGES; pages++) {
        /** @type {{items: Item[], nextCursor: string | null}} */
        const { items, nextCursor } = await readPage(path, { limit: PAGE_SIZE, ...own.filters }, own.cursor);
        if (own !== reading) return;
        body.append(...items.filter((item) => keep(item) && !rows.has(item.id)).map(row));
        table.hidden = !rows.size;
        own.cursor = nextCursor;
        if (rows.size >= enough || !nextCursor) break;
      }
      settle();
      // The button that was pressed is gone, and the keyboard should go on from where the new rows begin.
      if (hadFocus && document.activeElement === document.body) (last?.nextElementSibling ?? foot).querySelector("button")?.focus({ preventScroll: true });
    } catch (error) {
      if (own === reading) fill(foot, errorState(error, readOn));
    }
  }

  return {
    element: h("div", { class: "card" }, table, foot),

    /** @param {typeof reading.filters} [filters] A function, if they must be looked up first. */
    load(filters = {}) {
      reading = { filters, cursor: null };
      rows.clear();
      fill(body);
      table.hidden = true;
      readOn();
    },

    /** @param {Item} item */
    put(item) {
      const [old, next] = [rows.get(item.id), row(item)];
      if (old) old.replaceWith(next);
      else body.prepend(next);
      settle();
      // After any modal has closed, since the page cannot take the focus before.
      setTimeout(() => next.querySelector("button")?.focus());
    },

    /** @param {Item} item */
    remove({ id }) {
      rows.get(id)?.remove();
      rows.delete(id);
      settle();
      focusHeading();
    },
  };
}
