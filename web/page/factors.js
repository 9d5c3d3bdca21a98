// The person's passkeys, authenticator app and recovery codes, from a request or from a link of their own.

import { focusHeading, h } from "../console/dom.js";
import { FACTORS, factorsCard } from "../console/factors.js";
import { show, showOutcome, wayBack } from "./outcome.js";
import { api, hasEnded } from "./ticket.js";

/** @typedef {import("./outcome.js").Source & {email: string}} Owner */

export async function factorsOfLink() {
  const list = await api("GET", FACTORS);
  showFactors(list, () => showOutcome("unknown", list), undefined, list);
}

/**
 * @param {Owner} owner
 * @param {() => unknown} done Also called if the ticket ends.
 * @param {string} [backLabel] For a button that calls `done`.
 * @param {import("../console/factors.js").List} [list] If it has been read already.
 */
export function showFactors(owner, done, backLabel, list) {
  /** @type {typeof api} */
  const watched = (...call) =>
    api(...call).catch((error) => {
      if (hasEnded(error)) {
        for (const dialog of document.querySelectorAll("dialog")) dialog.close();
        done();
      }
      throw error;
    });
  const title = "How you confirm it’s you";
  show(
    title,
    h("header", {}, h("h1", { tabindex: -1 }, title), h("p", {}, owner.email, " at ", h("bdi", {}, owner.app))),
    factorsCard(watched, "Once you add one, it takes the place of mailed codes.", list),
    backLabel ? h("button", { class: "primary", onclick: done }, backLabel) : wayBack(owner),
  );
  focusHeading();
}
