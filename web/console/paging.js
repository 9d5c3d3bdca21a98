// Reads the API's lists page by page.

import { withQuery } from "./address.js";
import { api } from "./session.js";

/** @typedef {Record<string, string>} Filters */

/** A page can be short or empty though more follow. @param {string} path @param {Filters} filters @param {string | null} cursor @returns {Promise<{items: any[], nextCursor: string | null}>} */
export const readPage = (path, filters, cursor) => api("GET", withQuery(path, { limit: "100", ...filters, cursor }));

/**
 * A list's items, from at most so many pages.
 * @param {string} path @param {Filters} filters @param {number} most
 * @param {(items: any[]) => unknown} [isEnough] Stops it sooner.
 */
export async function readPages(path, filters, most, isEnough = () => false) {
  const items = [];
  let [cursor, pages] = [/** @type {string | null} */ (null), 0];
  do {
    const page = await readPage(path, filters, cursor);
    items.push(...page.items);
    cursor = page.nextCursor;
  } while (cursor && ++pages < most && !isEnough(items));
  return { items, isWhole: !cursor };
}
