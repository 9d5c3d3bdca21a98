// The present codes of the demo approvers, who have no phone. Only `dev --approvals` has any.

/** @typedef {{email: string, code: string, secondsLeft: number}} Authenticator */

const TICK_MS = 1000;

/** @param {import("../console/dev.js").Kit} kit @param {(method: string, path: string) => Promise<any>} publicApi */
export function authenticators({ card, fill, h, twoLines }, publicApi) {
  const [list, left] = [h("div", { class: "authenticators" }), h("p", { class: "hint" })];
  const element = card("Authenticator codes", "What the demo approvers’ apps show now. A code works once.", list, left);
  element.hidden = true;

  async function refresh() {
    /** @type {Authenticator[] | undefined} */
    const items = (await publicApi("GET", "/dev/authenticators").catch(() => null))?.items;
    if (items?.length === 0 || !element.isConnected) return;
    setTimeout(refresh, TICK_MS);
    if (!items) return;
    element.hidden = false;
    fill(left, `New codes in ${items[0].secondsLeft} s`);
    // Drawing the same codes again would drop a selection.
    if (items.every(({ code }) => list.textContent?.includes(code))) return;
    fill(list, items.map(({ email, code }) => twoLines(h("code", { class: "mailed-code" }, code), email)));
  }

  refresh();
  return element;
}
