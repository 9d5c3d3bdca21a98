// The mail that `countersign dev` has kept.

import { authenticators } from "./authenticators.js";

/** @typedef {import("../console/dev.js").Kit} Kit */
/** @typedef {{to: string, subject: string, text: string}} Letter */

const POLL_MS = 2000;
const SHOWN = 50;

/** @param {Kit} kit @param {(method: string, path: string) => Promise<any>} publicApi */
export function inbox(kit, publicApi) {
  const { emptyState, errorState, fill, h, heading, loadingState } = kit;
  const list = h("div", { class: "stack" }, loadingState());
  let shown = "";

  async function refresh() {
    try {
      /** @type {Letter[]} */
      const letters = (await publicApi("GET", "/dev/mail")).items.slice(0, SHOWN);
      // Drawing the same mail again would drop a selection.
      if (shown === JSON.stringify(letters)) return;
      shown = JSON.stringify(letters);
      fill(
        list,
        letters.length
          ? letters.map((one) => letter(h, one))
          : h(
              "div",
              { class: "card" },
              emptyState("inbox", "No mail yet", "Codes and links appear here as they are sent."),
            ),
      );
    } catch (error) {
      shown = "";
      fill(list, errorState(error, refresh));
    }
  }

  const timer = setInterval(() => (list.isConnected ? refresh() : clearInterval(timer)), POLL_MS);
  refresh();
  return [heading("Dev inbox", "Mail that this local server has sent, newest first."), authenticators(kit, publicApi), list];
}

/** @param {Kit["h"]} h @param {Letter} letter */
function letter(h, { to, subject, text }) {
  const words = text
    .trimEnd()
    .split(/(https?:\/\/\S+|\b\d{6}\b)/)
    .map((piece, index) => {
      if (index % 2 === 0) return piece;
      if (/^\d/.test(piece)) return h("code", { class: "mailed-code" }, piece);
      // The approval page is no page of the console, and may ask for a code from this one.
      const target = piece.startsWith(`${location.origin}/approve/`) && "_blank";
      return piece.startsWith(`${location.origin}/`) ? h("a", { href: piece, target }, piece) : piece;
    });
  return h(
    "article",
    { class: "card" },
    h("header", {}, h("h2", {}, subject), h("p", {}, `To ${to}`)),
    h("p", { class: "letter" }, words),
  );
}
