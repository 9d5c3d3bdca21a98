// Starts the approval page. It opens in three requests: the HTML, this script with its styles, and the request.

import { ApiError } from "../client/index.js";
import { errorState } from "../console/feedback.js";
import { askForApproval } from "./approve.js";
import { factorsOfLink } from "./factors.js";
import { show, showOutcome } from "./outcome.js";
import { REQUEST, api, isForFactors, ticket } from "./ticket.js";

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
      if (request.status === "pending") await askForApproval(request, start);
      else showOutcome(request.status, request);
    }
  } catch (error) {
    if (error instanceof ApiError && [400, 401, 404].includes(error.status)) showOutcome("unknown");
    else show("Something went wrong", errorState(error, start));
  }
}
