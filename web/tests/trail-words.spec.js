// The trail's sentences, folding and CSV, which need no browser.
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { expect, test } from "@playwright/test";

import { LongNumber } from "../client/json.js";
import { ACTIONS, EVENTS } from "../console/actions.js";
import { csvLine } from "../console/csv.js";
import { changesOf, labelOf } from "../console/trail/changes.js";
import { CHOICES } from "../console/trail/choices.js";
import { DEEDS } from "../console/trail/deeds.js";
import { STEPS } from "../console/trail/events.js";
import { folder } from "../console/trail/folding.js";
import { plainText } from "../console/trail/mentions.js";
import { SENTENCES, approversOf, sentence } from "../console/trail/sentences.js";
import { WEB } from "./harness.js";

const NAMES = {
  usr_a: { id: "usr_a", email: "a@example.com", name: "Ann" },
  usr_b: { id: "usr_b", email: "b@example.com", name: "Bo", deleted: true },
  usr_c: { id: "usr_c", email: null, name: null, deleted: true, erased: true },
};
const record = (event, fields) => ({ event, action: null, actorId: null, targetType: null, targetId: null, tokenId: null, details: {}, names: NAMES, ...fields });
const words = (...parts) => plainText(sentence(record(...parts)));
const BROKEN = /undefined|null|false|\[object|“”|\s\s|\s$| did “/;

/** The records that an earlier release wrote. */
function recordsOf(table) {
  const items = readFileSync(join(WEB, `../tests/data/${table}/items.jsonl`), "utf8").trim().split("\n").map((line) => JSON.parse(line));
  const plain = (item) => Object.fromEntries(Object.entries(item).map(([name, value]) => [name, value.S]));
  return items.map(plain).filter(({ pk }) => pk.startsWith("AUDIT#")).map((item) => record(item.event, { ...item, details: JSON.parse(item.details) }));
}

test("every event and action has a sentence, even with all its details erased", () => {
  expect(Object.keys(SENTENCES).sort()).toEqual([...EVENTS, "action.approve_request"].sort());
  expect(ACTIONS).toEqual(expect.arrayContaining(Object.keys(DEEDS)));
  for (const event of [...EVENTS, ...ACTIONS.map((action) => `action.${action}`)]) {
    expect(words(event), event).not.toMatch(BROKEN);
    for (const action of ACTIONS) expect(words(event, { action, actorId: "usr_a", targetId: "usr_c" }), `${event} of ${action}`).not.toMatch(BROKEN);
  }
});

test("every event can be chosen, with no more names at once than the API takes", () => {
  const queries = Object.values(CHOICES).flat().map(([query]) => new URLSearchParams(query));
  const lists = queries.map((query) => query.get("event")?.split(",") ?? []);
  // A change of role is found by its action.
  expect([...lists.flat(), ...STEPS, "auth.role.changed"]).toEqual(expect.arrayContaining(EVENTS));
  expect(Math.max(...lists.map((list) => list.length))).toBeLessThanOrEqual(8);
});

test("the records of earlier releases read as sentences", () => {
  const all = ["table-1", "table-2", "table-3", "table-4", "table-5"].flatMap(recordsOf).map((old) => plainText(sentence(old)));
  for (const text of all) expect(text).not.toMatch(BROKEN);
  expect(all).toContainEqual(expect.stringMatching(/ deleted the user user_deleted@example\.com \(Ada Quill\)$/));
  expect(all).toContainEqual(expect.stringMatching(/, a user of Shop, carried out “Delete project” on prj_1$/));
});

test("an old record that holds every value shows only those that differ", () => {
  const changes = (old) => changesOf(old).map(({ path, before, after }) => [labelOf(path), before, after]);
  expect(changes(recordsOf("table-4").find(({ event }) => event === "agency.updated"))).toEqual([["Name", "North Studio", "Old Studio"]]);
  const settings = changes(recordsOf("table-1").find(({ details }) => details.new?.otpTtlSeconds));
  expect(settings).toContainEqual(["Code life in seconds", 300, 600]);
  expect(settings.map(([label]) => label)).not.toContain("Wrong codes allowed");
});

test("names whoever acted, and marks those who are gone", () => {
  const deletion = { action: "delete_user", actorId: "usr_a", targetType: "user", targetId: "usr_b" };
  expect(words("action.delete_user", deletion)).toBe("a@example.com (Ann) deleted the user b@example.com (Bo, deleted)");
  expect(words("guard.refused", { ...deletion, targetId: "usr_c", details: { impersonator: "user_9" } })).toBe(
    "a@example.com (Ann), impersonated by user_9, was not allowed to delete the user usr_c (erased)",
  );
  expect(words("operator.unlock", { targetId: "usr_a" })).toBe("The operator lifted the locks on a@example.com (Ann)");
  expect(words("app_user.deleted", { targetId: "usr_b", details: { app: "Shop" } })).toBe("The application Shop deleted its user b@example.com (Bo, deleted)");
  expect(words("action.deploy", { action: "deploy", actorId: "rbt_1", targetType: "custom", summary: "Deploy it", details: { robot: "CI" } })).toBe("The robot CI carried out “Deploy it”");
  expect(words("auth.login.failed", { actorId: "usr_a", targetId: "usr_a" })).toBe("Someone failed to sign in as a@example.com (Ann)");
});

test("an unknown event, and a custom action with a misleading name, still read sensibly", () => {
  expect(words("user.moved_house", { actorId: "usr_a", targetType: "user", targetId: "usr_b" })).toBe("a@example.com (Ann) did “User moved house” on b@example.com (Bo, deleted)");
  for (const action of ["manage_keys", "constructor"]) {
    expect(words(`action.${action}`, { action, actorId: "usr_a", targetType: "custom", targetId: "toString" })).toMatch(/carried out “.+” on toString$/);
  }
});

test("an application's user is not their own approver", () => {
  const approvedBy = [{ id: "usr_b" }, { id: "usr_a" }];
  expect(plainText(approversOf(record("action.pay", { details: { app: "Shop", approvedBy } })))).toBe("a@example.com (Ann)");
});

test("a replayed token does not hide the enrolment that spent it", () => {
  const isRow = folder();
  const events = ["REAUTH_TOKEN_INVALID", "auth.factor.added", "action.manage_factors"];
  expect(events.map((event) => isRow(record(event, { tokenId: "tok_1" })))).toEqual([true, true, false]);
});

test("CSV keeps text as text", () => {
  expect(csvLine(["=1+1", " +1", "-2", "@a", "＝3", 'a;"=b"', "a-b", "x,y", "Zoë 山田", null, true])).toBe(`'=1+1,' +1,'-2,'@a,'＝3,"a;'""=b""",a-b,"x,y",Zoë 山田,,true\r\n`);
  expect(csvLine(["a\r\n=b\t\u001b\u202e", { k: "\u202e;=1", n: new LongNumber("12345678901234567890") }])).toBe(
    `${String.raw`a\r\n=b\t\u{1b}\u{202e},"{""k"":""\u202e;'=1"",""n"":12345678901234567890}"`}\r\n`,
  );
});
