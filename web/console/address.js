// The address bar: moving between pages, and the filters that a page keeps in it.

/** @param {string} path */
export function navigate(path) {
  history.pushState(null, "", path);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** @param {string} name */
export const parameter = (name) => new URLSearchParams(location.search).get(name) ?? "";

/** Keeps filters across a reload or a new sign-in. @param {Record<string, string>} values */
export const keepParameters = (values) => history.replaceState(null, "", withQuery(location.pathname, values));

/** Leaves out empty values. @param {string} path @param {Record<string, string | null>} values */
export function withQuery(path, values) {
  const query = String(
    new URLSearchParams(Object.entries(values).flatMap(([name, value]) => (value ? [[name, value]] : []))),
  );
  return query ? `${path}?${query}` : path;
}
