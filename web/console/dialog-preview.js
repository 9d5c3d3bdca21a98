// The real dialog, shown within a page as a picture of itself.

import { CountersignDialog } from "../client/dialog.js";
import { CSS } from "../client/view.js";
import { fill, h } from "./dom.js";

const IN_THE_FLOW = "countersign-dialog:not(#_) dialog{position:static;max-width:100%;box-shadow:none}";

/** @param {string} email */
export function dialogPreview(email) {
  // A shadow root keeps its ids apart from those of the dialog that will ask for proof.
  const [picture, sheet] = [h("div", { inert: true, "aria-hidden": "true" }), new CSSStyleSheet()];
  sheet.replaceSync(CSS + IN_THE_FLOW);
  const root = picture.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  const [inText, problem] = [h("p", { class: "unseen" }), h("p", { class: "notice bad", role: "status" })];
  let showing = new AbortController();

  /** @param {import("../client/client.js").Challenge} challenge */
  function show(challenge) {
    showing.abort();
    showing = new AbortController();
    [picture.hidden, problem.textContent] = [false, ""];
    // With a passkey it has no field for a password manager to fill, and with an address it calls nothing. It ends only by being replaced.
    const asked = { ...challenge, email, methods: ["passkey"], providers: [] };
    // It opens outside the page, where it cannot take the focus from the field that is being typed in.
    const stage = h("div");
    new CountersignDialog().ask(async () => {}, asked, { within: stage, signal: showing.signal }).catch(() => {});
    root.replaceChildren(stage);
    const details = (challenge.details ?? []).map(({ label, value }) => `${label}: ${value}`);
    fill(inText, [challenge.summary, ...details, challenge.destructive && `A red button: ${challenge.button}`].filter(Boolean).join(". "));
  }

  /** @param {string} message */
  function fail(message) {
    [picture.hidden, problem.textContent, inText.textContent] = [true, message, ""];
  }

  return { element: h("section", { class: "dialog-preview", "aria-label": "Preview" }, h("h3", {}, "Preview"), problem, picture, inText), show, fail };
}
