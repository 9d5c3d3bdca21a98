// Who is signed in, shared with the browser's other tabs, and the one way in which pages call the API.

import { ApiError, createClient } from "../client/index.js";
import { pushAddress, replaceAddress } from "./address.js";
import { demo } from "./dev.js";

const VIEW_AS = "countersign.viewAs";
const tabs = new BroadcastChannel("countersign.session");

export const session = {
  /** @type {import("./types.js").Me | null} */
  me: null,
  /** What the sign-in page says about the last session. */
  notice: "",
  /** When any tab last sent a request that the server accepted. */
  activeAt: 0,
  /** Called when `me` has changed. */
  onChange: () => {},
};

const client = createClient({
  // The console's own also leads to the request.
  sentNotice: false,
  onSignedOut: () => session.me && endSession("Your session has ended. Sign in to carry on."),
  strings: demo ? { sent: `We sent a code to {email}. To read it, open ${location.host}/inbox in another tab.` } : {},
});

/**
 * Calls a route that needs the session. The client opens the dialog if the route asks for proof.
 * @param {string} method @param {string} path @param {unknown} [body]
 */
export async function api(method, path, body) {
  const [role, sentAt] = [sessionStorage.getItem(VIEW_AS), Date.now()];
  const answer = await client.api(method, path, body, role && method === "GET" ? { "x-view-as": role } : {});
  session.activeAt = Math.max(session.activeAt, sentAt);
  tabs.postMessage({ activeAt: sentAt });
  return answer;
}

/** Calls a route that does not keep a session alive. */
export const publicApi = client.api;

export const { reauthenticate } = client;

/** @param {string} permission */
export const can = (permission) => session.me?.permissions.includes(permission) ?? false;

/** @returns {Promise<void>} */
export async function loadSession() {
  try {
    session.me = await api("GET", "/auth/me");
    session.notice = "";
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (error.status === 400 && sessionStorage.getItem(VIEW_AS)) return viewAs("");
    if (error.status !== 401 && error.status !== 403) throw error;
  }
  session.onChange();
}

/** @param {string} path @param {object} credentials @param {string} [page] */
export async function signIn(path, credentials, page) {
  await publicApi("POST", path, credentials);
  await enter(page);
}

/** Takes up the session that a sign-in has just set. @param {string} [page] Where to go, if not to this address. */
export async function enter(page) {
  if (page) replaceAddress(page);
  await viewAs("");
  if (!session.me) throw new Error("The browser did not keep the session. Allow cookies for this site, and use HTTPS.");
  tabs.postMessage({ signedIn: session.me.user.id });
}

/** Leaves by choice, so whoever signs in next starts from the first page. @param {string} notice */
export function leave(notice) {
  pushAddress("/sign-in");
  endSession(notice);
}

/** Keeps the address, so that signing in returns to the page. @param {string} notice */
function endSession(notice) {
  tabs.postMessage({ ended: notice });
  forgetSession(notice);
}

/** @param {string} role Empty for one's own. */
export function viewAs(role) {
  sessionStorage.setItem(VIEW_AS, role);
  return loadSession();
}

/** In this tab only. @param {string} notice */
export function forgetSession(notice) {
  Object.assign(session, { me: null, notice });
  session.onChange();
}

tabs.onmessage = (/** @type {MessageEvent<{activeAt?: number, ended?: string, signedIn?: string}>} */ { data }) => {
  session.activeAt = Math.max(session.activeAt, data.activeAt ?? 0);
  if (data.ended && session.me) forgetSession(data.ended);
  if (data.signedIn && data.signedIn !== session.me?.user.id) {
    // First, or a form with edits could refuse the reload and then be saved as someone else.
    if (session.me) forgetSession("");
    location.reload();
  }
};
