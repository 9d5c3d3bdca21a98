// Puts the dialog's own form in the page, and waits for a proof, another choice, or the request's end.

import { ApiError, CountersignDialog, ReauthCancelledError } from "../client/index.js";
import { show } from "./outcome.js";
import { REQUEST, api, hasEnded, kept, strings } from "./ticket.js";

const SOONEST_CHECK_MS = 5000;

/**
 * @typedef {import("../console/types.js").ApprovalRequest &
 *   {app: string, returnUrl: string | null, person: import("../console/types.js").Detection}} Pending
 */

/**
 * @param {Pending} request
 * @param {import("../client/index.js").Challenge} challenge
 * @param {Record<string, string>} words In the place of the dialog's own.
 * @param {string} title
 * @param {(main: HTMLElement, choose: (choice: string) => void) => void} dress Adds to the form.
 * @returns {Promise<{reauthToken: string} | string>} Without a proof: "cancel", "ended", or a choice that `dress` offered.
 */
export async function prove(request, challenge, words, title, dress) {
  const choosing = new AbortController();
  const check = () =>
    api("GET", REQUEST).then(
      ({ status }) => status !== "pending" && choosing.abort("ended"),
      (error) => hasEnded(error) && choosing.abort("ended"),
    );
  const timer = setInterval(check, Math.max(SOONEST_CHECK_MS, Date.parse(request.expiresAt) - Date.now() + 1000));

  /** @type {import("../client/dialog.js").Api} */
  async function watched(method, path, body) {
    try {
      const answer = await api(method, path, body);
      if (answer.method === "email_code") kept("sent", "yes");
      return answer;
    } catch (error) {
      // The third wrong answer ends the ticket.
      if (error instanceof ApiError && error.code === "invalid_credentials") await check();
      throw error;
    }
  }

  const within = show(title);
  const how = { within, sent: Boolean(kept("sent")), signal: choosing.signal, strings: { ...strings, ...words } };
  const token = new CountersignDialog().ask(watched, challenge, how);
  dress(within, (choice) => choosing.abort(choice));
  try {
    return { reauthToken: await token };
  } catch (error) {
    if (error instanceof ReauthCancelledError) return "cancel";
    if (hasEnded(error)) return "ended";
    if (choosing.signal.aborted) return choosing.signal.reason;
    throw error;
  } finally {
    clearInterval(timer);
  }
}
