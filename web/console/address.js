// The address bar: moving between pages, and the filters that a page keeps in it.

import { hasUnsaved, mayDiscard } from "./unsaved.js";

/** The place in the tab's history of the page that is shown. Each entry holds its own, so that a move can be undone. */
let place = 0;
let isUndoing = false;
let onMove = () => {};

/** @param {() => void} show Shows the page of the present address. */
export function followAddress(show) {
  [onMove, place] = [show, history.state?.place ?? 0];
  replaceAddress(location.href);
  addEventListener("popstate", afterTraversal);
  addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
}

/** Back and forward cannot be refused, so the page stays while the person is asked, and the address is put back. */
async function afterTraversal() {
  // A fragment that is typed in makes an entry of the browser's own.
  if (!history.state) history.replaceState({ place: place + 1 }, "");
  if (history.state.place === place) return;
  const mayGo = await mayDiscard();
  const distance = history.state.place - place;
  if (!distance) return;
  if (!mayGo) return undo(distance);
  place += distance;
  onMove();
}

/** Once, however many moves waited for the same answer. @param {number} distance */
function undo(distance) {
  if (isUndoing) return;
  isUndoing = true;
  addEventListener("popstate", () => (isUndoing = false), { once: true });
  history.go(-distance);
}

/** @param {string} path */
export async function navigate(path) {
  if (!(await mayDiscard())) return;
  pushAddress(path);
  onMove();
}

/** @param {string} path */
export function pushAddress(path) {
  place = (history.state?.place ?? place) + 1;
  history.pushState({ place }, "", path);
}

/** @param {string} path */
export const replaceAddress = (path) => history.replaceState({ place }, "", path);

/** @param {string} name */
export const parameter = (name) => new URLSearchParams(location.search).get(name) ?? "";

/** Keeps filters across a reload or a new sign-in. @param {Record<string, string>} values */
export const keepParameters = (values) => replaceAddress(withQuery(location.pathname, values));

/** The same, for a choice that Back should undo. @param {Record<string, string>} values */
export const pushParameters = (values) => pushAddress(withQuery(location.pathname, values));

/** Leaves out empty values. @param {string} path @param {Record<string, string | null>} values */
export function withQuery(path, values) {
  const query = String(
    new URLSearchParams(Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : []))),
  );
  return query ? `${path}?${query}` : path;
}
