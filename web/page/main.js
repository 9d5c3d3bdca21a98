// Starts the approval page. It opens in three requests: the HTML, this script with its styles, and the request.

import { ApiError } from "../client/index.js";
import { errorState } from "../console/feedback.js";
import { askForApproval } from "./approve.js";
import { askForVote } from "./approver.js";
import { factorsOfLink } from "./factors.js";
import { show, showOutcome } from "./outcome.js";
import { showToApprover } from "./outcome-approver.js";
import { REQUEST, api, isForFactors, kept, ticket } from "./ticket.js";

const sheet = new CSSStyleSheet();
/* global PAGE_CSS */
// @ts-expect-error The bundler puts the text of main.css here.
sheet.replaceSync(PAGE_CSS);
document.adoptedStyleSheets.push(sheet);

// The same link, opened again in this tab, differs only in its fragment.
addEventListener("hashchange", () => location.reload());
start();

async function start() {
  try {
    if (!ticket) showOutcome("incomplete");
    else if (isForFactors) await factorsOfLink();
    else {
      const request = await api("GET", REQUEST);
      const votes = request.viewer === "approver";
      if (votes) kept("viewer", "approver");
      if (request.status === "pending") await (votes ? askForVote : askForApproval)(request, start);
      else (votes ? showToApprover : showOutcome)(request.status, request);
    }
  } catch (error) {
    // An ended ticket is told nothing, not even whose it was.
    const showEnd = kept("viewer") === "approver" ? showToApprover : showOutcome;
    if (error instanceof ApiError && [400, 401, 404].includes(error.status)) showEnd("unknown");
    else show("Something went wrong", errorState(error, start));
  }
}
