// A table over one of the API's paged lists.

import { withQuery } from "./address.js";
import { fill, focusHeading, h } from "./dom.js";
import { errorState, loadingState } from "./feedback.js";
import { button } from "./forms.js";
import { api } from "./session.js";

/** A filtered page can be empty though more follow. This many are read before the person is asked. */
const EMPTY_PAGES = 10;

/**
 * Lists can lag behind writes, so `put` and `remove` apply an action's answer without asking again.
 * @template {{id: string}} Item
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.path
 * @param {Record<string, (item: Item) => import("./dom.js").Children>} options.columns By heading.
 * @param {(isFiltered: boolean) => Node} options.empty
 * @param {(item: Item) => boolean} [options.keep] A filter that the API lacks.
 */
export function pagedTable({ label, path, columns, empty, keep = () => true }) {
  const headings = Object.keys(columns).map((name) =>
    h("th", { scope: "col" }, h("span", { class: name === "Actions" && "unseen" }, name)),
  );
  const [body, foot] = [h("tbody"), h("div")];
  const table = h("table", { "aria-label": label, hidden: true }, h("thead", {}, h("tr", {}, headings)), body);
  /** @type {Map<string, HTMLElement>} */
  const rows = new Map();
  /** @type {{filters: Record<string, string>, cursor: string | null}} */
  let reading = { filters: {}, cursor: null };

  /** @param {Item} item */
  function row(item) {
    const element = h(
      "tr",
      {},
      Object.entries(columns).map(([name, cell]) => h("td", { "data-label": name }, h("div", {}, cell(item)))),
    );
    rows.set(item.id, element);
    return element;
  }

  function settle() {
    table.hidden = !rows.size;
    const more = h("div", { class: "more" }, !rows.size && h("p", {}, "No match so far."), button("Show more", readOn));
    fill(foot, reading.cursor ? more : !rows.size && empty(Object.values(reading.filters).some(Boolean)));
  }

  async function readOn() {
    const own = reading;
    fill(foot, loadingState());
    try {
      for (let pages = 0; pages < EMPTY_PAGES; pages++) {
        /** @type {{items: Item[], nextCursor: string | null}} */
        const { items, nextCursor } = await api("GET", withQuery(path, { ...own.filters, cursor: own.cursor }));
        if (own !== reading) return;
        const kept = items.filter(keep);
        body.append(...kept.filter((item) => !rows.has(item.id)).map(row));
        own.cursor = nextCursor;
        if (kept.length || !nextCursor) break;
      }
      settle();
    } catch (error) {
      if (own === reading) fill(foot, errorState(error, readOn));
    }
  }

  return {
    element: h("div", { class: "card" }, table, foot),

    /** @param {Record<string, string>} [filters] */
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

/** A list's items, from at most so many full pages. @param {string} path @param {Record<string, string>} filters @param {number} most */
export async function readPages(path, filters, most) {
  const items = [];
  let [cursor, pages] = [/** @type {string | null} */ (null), 0];
  do {
    /** @type {{items: any[], nextCursor: string | null}} */
    const page = await api("GET", withQuery(path, { ...filters, limit: "100", cursor }));
    items.push(...page.items);
    cursor = page.nextCursor;
  } while (cursor && ++pages < most);
  return { items, isWhole: !cursor };
}
