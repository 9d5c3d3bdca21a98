// The keys with which applications ask for approvals.

import { h } from "../dom.js";
import { emptyState, toast } from "../feedback.js";
import { button, checkbox, copyButton, field, formModal, labelled, modal } from "../forms.js";
import { addButton, badge, heading, menu, time, twoLines } from "../parts.js";
import { api } from "../session.js";
import { pagedTable } from "../table.js";

/** @typedef {import("../types.js").Key} Key */

const KEYS = "/api/admin/keys";

export function keys() {
  const table = pagedTable({
    label: "Keys",
    path: KEYS,
    columns: {
      Application: (/** @type {Key} */ key) => twoLines(h("bdi", {}, key.name), key.id),
      "May ask for": (key) => h("div", { class: "chips" }, key.actions.map((action) => badge(action))),
      "Returns to": (key) => key.returnOrigins.map((origin) => h("p", {}, origin)),
      Made: (key) => time(key.createdAt),
      "Last used": (key) => (key.lastUsedAt ? time(key.lastUsedAt) : "Never"),
      Actions: actions,
    },
    empty: () => emptyState("key", "No keys yet", "With a key, an application that has its own sign-in can have its users approve actions here."),
  });

  /** @param {Key} key @returns {import("../dom.js").Children} */
  function actions(key) {
    return menu(`Actions for a key of ${key.name}`, [
      { label: "Make a replacement", run: () => create(key) },
      { label: "Revoke key", run: () => revoke(key), danger: true },
    ]);
  }

  /** @param {Key} [like] */
  async function create(like) {
    const names = Object.keys((await api("GET", "/api/stmp/settings")).customActions);
    if (!names.length) throw new Error("There are no custom actions yet. Run `countersign apply`, or add one under Settings.");
    /** @param {import("../forms.js").Values} value */
    async function onSubmit(value) {
      const { key, ...made } = await api("POST", KEYS, {
        name: value("name"),
        kind: "app",
        actions: names.filter((name) => value(`action ${name}`)),
        returnOrigins: value("origins").split(/[\s,]+/).filter(Boolean),
      });
      table.put(made);
      showOnce(key);
    }
    const origins = h("textarea", { name: "origins", rows: 2, spellcheck: "false" }, like?.returnOrigins.join("\n"));
    formModal(
      "New key",
      { submit: "Make key", onSubmit },
      field("Application", "name", { required: true, value: like?.name }, "People see it when they approve. Keys of one name share their users and those users’ passkeys."),
      h("fieldset", {}, h("legend", {}, "May ask for"), names.map((name) => checkbox(name, `action ${name}`, like?.actions.includes(name) ?? false))),
      labelled("Origins to return to", origins, "Where its pages are, such as https://app.example.com. One on each line."),
    );
  }

  /** @param {Key} key */
  async function revoke(key) {
    await api("DELETE", `${KEYS}/${key.id}`);
    table.remove(key);
    toast(`The key of ${key.name} is revoked.`);
  }

  table.load();
  return [heading("Keys", "For applications that ask their own users for approval.", addButton("New key", () => create())), table.element];
}

/** @param {string} key */
function showOnce(key) {
  const snippet = `COUNTERSIGN_URL=${location.origin}\nCOUNTERSIGN_KEY=${key}\n`;
  const dialog = modal(
    "Save the key",
    h("p", {}, "It is shown only now. Paste these into the environment of the application’s server, and never into a page or a repository."),
    h("pre", {}, snippet),
    h("div", { class: "buttons" }, copyButton(snippet), button("I have saved it", () => dialog.close(), { class: "primary" })),
  );
  // A stray Escape would lose it.
  dialog.setAttribute("closedby", "none");
}
