// An application's own actions, which Countersign guards for it.

import { actionForm } from "../action-form.js";
import { h } from "../dom.js";
import { emptyState, loaded, toast } from "../feedback.js";
import { addButton, badge, heading, item, menu } from "../parts.js";
import { api } from "../session.js";
import { entryOf, spelt } from "../text.js";

/** @typedef {import("../types.js").CustomAction} CustomAction */
/** @typedef {[name: string, action: CustomAction]} Entry */

const SETTINGS = "/api/stmp/settings";

/** @param {import("../types.js").Me} me */
export function customActions(me) {
  let refresh = async () => {};

  /** @param {Entry | null} old @param {Entry | null} next */
  async function change(old, next) {
    await save(old, next);
    await refresh();
    toast(next ? `${next[0]} is saved.` : `${old?.[0]} is removed.`);
  }

  /** @param {Entry | null} entry */
  const edit = (entry) => actionForm(me, entry, (next) => change(entry, next));

  const list = loaded(async (reload) => {
    refresh = reload;
    const settings = await api("GET", SETTINGS);
    /** @type {Entry[]} */
    const entries = Object.entries(settings.customActions);
    if (!entries.length) return emptyState("bolt", "No custom actions yet", "Add one for each thing in your own application that should take a fresh proof.");
    return entries.map((entry) => {
      const [name, { summary, permission, destructive }] = entry;
      const marks = [destructive && badge("Destructive", "bad"), Object.hasOwn(settings.approvalRules, name) && badge("Has an approval rule"), badge(permission ?? "Anyone signed in")];
      const choices = menu(`Actions for ${name}`, [
        { label: "Edit action", run: () => edit(entry) },
        { label: "Remove action", run: () => change(entry, null), danger: true },
      ]);
      return item("bolt", name, [h("bdi", {}, spelt(summary)), h("div", { class: "chips" }, marks)], choices);
    });
  });

  return [
    heading("Custom actions", "Your application’s own actions, and what people are shown when they confirm one.", addButton("New action", () => edit(null))),
    h("div", { class: "card rules" }, list),
  ];
}

/**
 * The map is replaced whole, so the change is made to the one that is stored now.
 * @param {Entry | null} old As the page shows it. @param {Entry | null} next
 */
async function save(old, next) {
  const { customActions: stored, approvalRules, reauthTtlByAction: lives } = await api("GET", SETTINGS);
  const [oldName, newName] = [old?.[0], next?.[0]];
  if (old && inOrder(entryOf(stored, old[0])) !== inOrder(old[1])) throw new Error(`Someone has changed ${oldName} since this page was opened. Reload it.`);
  if (oldName === newName && inOrder(old?.[1]) === inOrder(next?.[1])) throw new Error("Nothing has been changed.");
  if (newName && newName !== oldName && Object.hasOwn(stored, newName)) throw new Error(`There is already an action named ${newName}.`);
  const lostName = oldName !== newName && oldName;
  if (lostName && Object.hasOwn(approvalRules, lostName)) throw new Error(`${lostName} has an approval rule. Remove that first, under Approval rules.`);

  /** @param {object} map @param {unknown} value */
  const replacing = (map, value) => Object.fromEntries([...Object.entries(map).filter(([name]) => name !== oldName), ...(newName ? [[newName, value]] : [])]);
  // Its own token life goes where it goes.
  const reauthTtlByAction = lostName && Object.hasOwn(lives, lostName) ? replacing(lives, lives[lostName]) : undefined;
  await api("POST", SETTINGS, { customActions: replacing(stored, next?.[1]), reauthTtlByAction });
}

/** @param {CustomAction} [action] */
function inOrder(action) {
  if (!action) return undefined;
  const { permission, summary, labels, destructive, secrets, shown } = action;
  return JSON.stringify([permission, summary, Object.entries(labels ?? {}).sort(), Boolean(destructive), secrets ?? [], shown ?? []]);
}
