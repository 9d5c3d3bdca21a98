// The keys with which applications and robots ask for approvals.

import { fill, h } from "../dom.js";
import { emptyState, toast } from "../feedback.js";
import { checkbox, field, formModal, labelled, select } from "../forms.js";
import { showKeyOnce } from "../new-key.js";
import { addButton, badge, heading, menu, time, twoLines } from "../parts.js";
import { api } from "../session.js";
import { pagedTable } from "../table.js";

/** @typedef {import("../types.js").Key} Key */

const KEYS = "/api/admin/keys";

const KINDS = {
  app: { label: "Application", hint: "It asks for its own users. Keys of one name share those users and their passkeys." },
  robot: { label: "Robot", hint: "A job, script or agent that asks for itself, and only for actions with a rule. You cannot vote on what your own key asks." },
};

export function keys() {
  const table = pagedTable({
    label: "Keys",
    path: KEYS,
    columns: {
      Name: (/** @type {Key} */ key) => twoLines(h("bdi", {}, key.name), h("span", { class: "long-id", title: key.id }, key.id)),
      Kind: (key) => badge(KINDS[key.kind].label),
      "May ask for": (key) => h("div", { class: "chips" }, key.actions.map((action) => badge(action))),
      "Returns to": (key) => key.returnOrigins?.map((origin) => h("p", {}, origin)),
      "Last used": (key) => [key.lastUsedAt ? time(key.lastUsedAt) : "Never", h("p", { class: "hint" }, "Made ", time(key.createdAt))],
      Actions: actions,
    },
    empty: () => emptyState("key", "No keys yet", "With a key, an application that has its own sign-in can have its users approve actions here, and a robot can ask the approvers."),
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
    const { customActions, approvalRules } = await api("GET", "/api/stmp/settings");
    const names = Object.keys(customActions);
    if (!names.length) throw new Error("There are no custom actions yet. Run `countersign apply`, or add one under Custom actions.");
    /** @param {import("../forms.js").Values} value */
    async function onSubmit(value) {
      const { key, ...made } = await api("POST", KEYS, {
        name: value("name"),
        kind: kind.value,
        actions: names.filter((name) => value(`action ${name}`)),
        returnOrigins: kind.value === "app" ? value("origins").split(/[\s,]+/).filter(Boolean) : undefined,
      });
      table.put(made);
      showKeyOnce(key);
    }
    const kind = select({ onchange: fitKind }, Object.entries(KINDS).map(([value, { label }]) => [value, label]), like?.kind ?? "app");
    const kindField = labelled("Kind", kind, KINDS.app.hint);
    const origins = labelled(
      "Origins to return to",
      h("textarea", { name: "origins", rows: 2, spellcheck: "false" }, like?.returnOrigins?.join("\n")),
      "Where its pages are, such as https://app.example.com. One on each line.",
    );
    const boxes = names.map((name) => {
      const hint = Object.hasOwn(approvalRules, name) ? undefined : "It has no approval rule, so a robot is refused.";
      return checkbox(name, `action ${name}`, like?.actions.includes(name) ?? false, hint);
    });
    function fitKind() {
      const isRobot = kind.value === "robot";
      fill(/** @type {Element} */ (kindField.querySelector(".hint")), KINDS[isRobot ? "robot" : "app"].hint);
      origins.hidden = isRobot;
      for (const box of boxes) box.querySelector(".hint")?.toggleAttribute("hidden", !isRobot);
    }
    fitKind();
    formModal(
      "New key",
      { submit: "Make key", onSubmit },
      kindField,
      field("Name", "name", { required: true, value: like?.name }, "People see it when they approve."),
      h("fieldset", {}, h("legend", {}, "May ask for"), boxes),
      origins,
    );
  }

  /** @param {Key} key */
  async function revoke(key) {
    await api("DELETE", `${KEYS}/${key.id}`);
    table.remove(key);
    toast(`The key of ${key.name} is revoked.`);
  }

  table.load();
  return [heading("Keys", "For applications and robots that ask for approval.", addButton("New key", () => create())), table.element];
}
