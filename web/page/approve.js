// Shows an application's user their own request, and takes their answer.

import { ApiError } from "../client/index.js";
import { h } from "../console/dom.js";
import { attempt, loadingState } from "../console/feedback.js";
import { named, stillNeeded } from "../console/request-facts.js";
import { showFactors } from "./factors.js";
import { leave, show, showCard, showOutcome, wayBack } from "./outcome.js";
import { prove } from "./proof.js";
import { REQUEST, api, hasEnded, kept } from "./ticket.js";

/** @typedef {import("./proof.js").Pending} Pending */

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "short" });

/** @param {Pending} request @param {() => unknown} restart Reads the request afresh, and shows what it calls for. */
export async function askForApproval(request, restart) {
  if (request.waitingFor === "approvers") return showSent(request, restart);
  const { id, app, summary, details, destructive, button, person, approvers, required } = request;
  const approval = required ? { status: "needed", approvers, required } : undefined;
  const challenge = { action: "approve_request", target: id, params: {}, summary, details, destructive, button, approval, ...person };
  const words = { confirm: "Approve", destructive: "{action}" };
  const choice = await prove(request, challenge, words, `Approve for ${app}`, (main, choose) => dress(main, request, choose));
  if (choice === "factors") {
    kept("sent", "");
    return showFactors({ app, email: person.email }, restart, "Back to the request");
  }
  if (choice !== "ended") return answer(request, choice, restart);
  show("One moment", loadingState());
  restart();
}

/** @param {Pending} request @param {{reauthToken: string} | string} choice @param {() => unknown} restart */
async function answer(request, choice, restart) {
  show("One moment", loadingState());
  try {
    const now =
      typeof choice === "string"
        ? await api("POST", `${REQUEST}/reject`, { changedMind: choice === "cancel" })
        : await api("POST", `${REQUEST}/approve`, choice);
    if (now.status === "pending") return showSent({ ...request, ...now }, restart);
    showOutcome(choice === "reject" ? "disowned" : now.status, request);
    // After a rejection there is advice to read first.
    if (choice !== "reject") leave(request);
  } catch (error) {
    if (!hasEnded(error) && !(error instanceof ApiError && error.status === 409)) throw error;
    restart();
  }
}

/** The page stays, so that they can read that it is not done yet. @param {Pending} request @param {() => unknown} restart */
function showSent(request, restart) {
  const withdraw = attempt(() => answer(request, "cancel", restart).catch(restart));
  showCard(
    "send",
    "Sent for approval",
    ["Nothing is done yet. It was sent to ", h("bdi", {}, named(request.approvers)), `, and needs ${stillNeeded(request)}.`],
    h("p", {}, "You will be mailed the outcome. Once it is approved, you have an hour to finish it in ", h("bdi", {}, request.app), "."),
    wayBack(request),
  ).append(h("div", { class: "besides" }, h("button", { class: "link", onclick: withdraw }, "Withdraw the request")));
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
