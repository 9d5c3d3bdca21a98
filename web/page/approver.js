// Shows someone else's request to an approver, and takes their vote.

import { ApiError } from "../client/index.js";
import { focusHeading, h } from "../console/dom.js";
import { loadingState } from "../console/feedback.js";
import { requestFacts, stillNeeded } from "../console/request-facts.js";
import { ballot } from "../console/vote.js";
import { show, showCard } from "./outcome.js";
import { showToApprover } from "./outcome-approver.js";
import { prove } from "./proof.js";
import { REQUEST, api, hasEnded } from "./ticket.js";

/** @typedef {import("./proof.js").Pending} Pending */
/** @typedef {import("../console/vote.js").Verdict} Verdict */

/** @param {Pending} request @param {() => unknown} restart Reads the request afresh, and shows what it calls for. @param {Verdict} [verdict] */
export async function askForVote(request, restart, verdict = "approve") {
  if (request.votes.some(({ email }) => email === request.person.email)) return showCounted("You have already approved this", request);
  if (!request.canVote) return showToApprover("no_vote", request);

  // The dialog's other button leads from approving to rejecting, and back.
  const { challenge, strings } = ballot(request, request.person, verdict);
  const words = { ...strings, cancel: verdict === "approve" ? "Reject" : "Back" };
  const answer = await prove(request, challenge, words, strings.title, (main) => dress(main, request, verdict));
  if (answer === "cancel") return askForVote(request, restart, verdict === "approve" ? "reject" : "approve");

  show("One moment", loadingState());
  if (typeof answer === "string") return void restart();
  try {
    const voted = await api("POST", `${REQUEST}/${verdict}`, answer);
    if (voted.status === "pending") showCounted("Your approval is recorded", voted);
    else showToApprover(voted.status, voted);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (hasEnded(error) || error.status === 409) return void restart();
    // Such as for a factor that is too new to vote. Another may do.
    showCard("alert", "Your vote was not counted", error.message, h("button", { class: "primary", onclick: restart }, "Back to the request"));
  }
}

/** @param {string} title @param {Pending} request */
const showCounted = (title, request) =>
  showCard("check", title, `It needs ${stillNeeded(request)} before it can be done. You will be mailed the outcome.`);

/** @param {HTMLElement} main @param {Pending} request @param {Verdict} verdict */
function dress(main, request, verdict) {
  const { kind, name, email, user } = request.requester;
  // By address, because anyone can take any name.
  const asker = [kind === "robot" && "The robot ", h("bdi", {}, email ?? user?.email ?? name), " asks for your approval"];
  main.querySelector("#cs-title")?.replaceWith(h("h1", { id: "cs-title", tabindex: -1 }, verdict === "approve" ? asker : "Reject this request?"));
  main.querySelector("#cs-account")?.prepend("You vote as ");
  const advice = verdict === "reject" && h("p", { id: "asked" }, "One vote against ends it for everyone.");
  main.querySelector("#cs-intent")?.after(h("div", {}, requestFacts(request), advice));
  // So that a screen reader begins with what is asked, and a stray Enter starts no vote.
  if (request.person.methods[0] === "passkey") focusHeading();
}
