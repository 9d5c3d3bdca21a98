// The link's ticket, and the calls that are made with it.

import { ApiError, createClient } from "../client/index.js";

const name = location.pathname.split("/").pop();
const isLocal = location.hostname === "localhost";

export const isForFactors = name === "factors";
export const REQUEST = `/api/requests/${name}`;

/**
 * What outlasts a reload of this tab, such as a phone makes while its owner reads their mail.
 * @param {string} what @param {string} [value]
 */
export function kept(what, value) {
  const key = `countersign.${what}.${name}`;
  try {
    if (value !== undefined) sessionStorage.setItem(key, value);
    return sessionStorage.getItem(key);
  } catch {
    return value;
  }
}

// A mail program may have added a full stop or a bracket.
export const ticket = kept("ticket", location.hash.match(/csticket_[0-9a-f]+/)?.[0]);
// Out of the address bar, and so out of the history, of bookmarks and of a shared screen.
history.replaceState(null, "", location.pathname + location.search);

/** Only `countersign dev` is on localhost. */
export const strings = isLocal ? { sent: `We sent a code to {email}. To read it, open ${location.host}/inbox in another tab.` } : {};

/** With it, a call that needs a proof opens the dialog. */
export const { api } = createClient({ getToken: () => ticket ?? null, strings });

/** @param {unknown} error */
export const hasEnded = (error) => error instanceof ApiError && error.code === "unauthorized";
