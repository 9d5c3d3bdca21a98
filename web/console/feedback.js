// Loading, empty and error states, and the messages that follow an action.

import { ApiError, ReauthCancelledError } from "../client/index.js";
import { TIME, fill, h } from "./dom.js";
import { icon } from "./icons.js";

/** @typedef {import("./dom.js").Children} Children */

const TOAST_MS = 6000;

/** Set by the console: how it tells of an action that a rule has held back. */
export const heldBack = {
  /** @type {(request: import("./types.js").ApprovalRequest) => unknown} */
  show: () => {},
};

/** @param {unknown} error @returns {error is ApiError} */
export const isHeldBack = (error) => error instanceof ApiError && error.code === "approval_required";

/** @param {unknown} error */
export function explain(error) {
  if (error instanceof TypeError) return "The server could not be reached. Check your connection and try again.";
  if (error instanceof ApiError && error.code === "approval_rejected") return rejection(error.request);
  return error instanceof Error ? error.message : String(error);
}

/** @param {import("./types.js").ApprovalRequest} request */
function rejection({ votes, expiresAt }) {
  const by = votes.find(({ vote }) => vote === "against")?.email;
  return `This was rejected${by ? ` by ${by}` : ""}. It can be asked for again from ${TIME.format(new Date(expiresAt))}.`;
}

/** @param {import("./icons.js").IconName} picture @param {string} title @param {string} text @param {...Children} more */
export const emptyState = (picture, title, text, ...more) =>
  h("div", { class: "state" }, icon(picture), h("strong", {}, title), h("p", {}, text), ...more);

export const loadingState = () => h("p", { class: "state loading", role: "status" }, "Loading…");

/** @param {unknown} error @param {() => unknown} retry */
export function errorState(error, retry) {
  const again = h("button", { type: "button", onclick: retry }, "Try again");
  return h("div", { role: "alert" }, emptyState("alert", "This could not be loaded", explain(error), again));
}

/**
 * An element that shows what `build` makes, once it is ready. `reload` builds it again in place.
 * @param {(reload: () => Promise<void>) => Promise<Children>} build
 */
export function loaded(build) {
  const element = h("div", { class: "loaded", tabindex: -1 }, loadingState());
  async function reload() {
    const content = await build(reload).catch((error) => errorState(error, reload));
    const hadFocus = element.contains(document.activeElement);
    fill(element, content);
    if (hadFocus) element.focus({ preventScroll: true });
  }
  reload();
  return element;
}

/** A failure stays until it is dismissed, or the next attempt. @param {string} text @param {"good" | "bad"} [tone] */
export function toast(text, tone = "good") {
  const toasts = document.getElementById("toasts");
  const dismiss = h(
    "button",
    { class: "quiet square", "aria-label": "Dismiss", onclick: () => toasts?.replaceChildren() },
    icon("close"),
  );
  const note = h(
    "div",
    { class: `toast ${tone}`, role: tone === "bad" ? "alert" : "status" },
    h("p", {}, text),
    dismiss,
  );
  toasts?.replaceChildren(note);
  if (tone === "good") setTimeout(() => note.remove(), TOAST_MS);
}

/**
 * Makes a listener that runs `step` once at a time and reports its failure.
 * @param {() => unknown} step
 * @param {(message: string) => void} [report]
 */
export function attempt(step, report = (message) => toast(message, "bad")) {
  let busy = false;
  return async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (busy) return;
    busy = true;
    document.querySelector(".toast.bad")?.remove();
    const source = /** @type {Element} */ (event.currentTarget);
    source.classList.add("busy");
    try {
      await step();
    } catch (error) {
      // The sign-in page already explains an ended session.
      const isKnown =
        error instanceof ReauthCancelledError || (error instanceof ApiError && error.code === "unauthorized");
      if (isHeldBack(error)) {
        // A form in a modal has done its part.
        source.closest("dialog")?.close();
        heldBack.show(error.request);
      } else if (!isKnown) report(explain(error));
    }
    busy = false;
    source.classList.remove("busy");
  };
}
