// Shows a pending request in the dialog's own form, and takes the person's answer.

import { ApiError, CountersignDialog, ReauthCancelledError } from "../client/index.js";
import { h } from "../console/dom.js";
import { loadingState } from "../console/feedback.js";
import { showFactors } from "./factors.js";
import { leave, show, showOutcome } from "./outcome.js";
import { REQUEST, api, hasEnded, kept, strings } from "./ticket.js";

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });
const SOONEST_CHECK_MS = 5000;

/**
 * @typedef {object} Pending
 * @property {string} id
 * @property {string} app
 * @property {string | null} returnUrl
 * @property {string} createdAt
 * @property {string} expiresAt
 * @property {string} summary
 * @property {import("../client/details.js").Detail[]} details
 * @property {boolean} destructive
 * @property {string} [button]
 * @property {{email: string, methods: string[]}} person
 */

/** @param {Pending} request @param {() => unknown} restart Reads the request afresh, and shows what it calls for. */
export async function askForApproval(request, restart) {
  const choice = await choose(request);
  if (choice === "factors") {
    kept("sent", "");
    return showFactors({ app: request.app, email: request.person.email }, restart, "Back to the request");
  }
  show("One moment", loadingState());
  try {
    if (choice === "ended") return void restart();
    const answer =
      typeof choice === "string"
        ? await api("POST", `${REQUEST}/reject`, { changedMind: choice === "cancel" })
        : await api("POST", `${REQUEST}/approve`, choice);
    showOutcome(answer.status, request);
    // After a rejection there is advice to read first.
    if (choice !== "reject") leave(request);
  } catch (error) {
    if (!hasEnded(error) && !(error instanceof ApiError && error.status === 409)) throw error;
    restart();
  }
}

/** @param {Pending} request @returns {Promise<{reauthToken: string} | "cancel" | "reject" | "factors" | "ended">} */
async function choose(request) {
  const { id, app, summary, details, destructive, button, person } = request;
  const choosing = new AbortController();
  const check = () => api("GET", REQUEST).then(({ status }) => status !== "pending" && choosing.abort("ended"), () => {});
  const timer = setInterval(check, Math.max(SOONEST_CHECK_MS, Date.parse(request.expiresAt) - Date.now() + 1000));

  /** @type {import("../client/dialog.js").Api} */
  async function watched(method, path, body) {
    try {
      const answer = await api(method, path, body);
      if (answer.method === "email_code") kept("sent", "yes");
      return answer;
    } catch (error) {
      // The third wrong answer ends the request.
      if (error instanceof ApiError && error.code === "invalid_credentials") await check();
      throw error;
    }
  }

  const within = show(`Approve for ${app}`);
  const challenge = { action: "approve_request", target: id, params: {}, summary, details, destructive, button, ...person };
  const how = { within, sent: Boolean(kept("sent")), signal: choosing.signal, strings: { ...strings, confirm: "Approve", destructive: "{action}" } };
  const token = new CountersignDialog().ask(watched, challenge, how);
  dress(within, request, (choice) => choosing.abort(choice));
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

/** Adds what the dialog has no need to say: who asks, and when. @param {HTMLElement} main @param {Pending} request @param {(choice: string) => void} choose */
function dress(main, { app, createdAt, person }, choose) {
  main.querySelector("#cs-title")?.replaceWith(h("h1", { id: "cs-title" }, h("bdi", {}, app), " asks for your approval"));
  const when = h("time", { datetime: createdAt }, TIME.format(new Date(createdAt)));
  main.querySelector("#cs-intent")?.after(h("p", { id: "asked" }, "Asked at ", when, ". Approve only what you have just started yourself."));
  const link = (/** @type {string} */ label, /** @type {string} */ choice) => h("button", { class: "link", onclick: () => choose(choice) }, label);
  const factors = person.methods.includes("email_code") ? "Add a passkey or an authenticator app" : "Passkeys and authenticator app";
  main.append(h("div", { class: "besides" }, link("I did not start this: reject it", "reject"), link(factors, "factors")));
}
