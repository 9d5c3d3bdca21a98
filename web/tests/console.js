// What the console's tests do on many pages.
import { readFileSync } from "node:fs";

import { PASSWORD, expect } from "./harness.js";

export const proofDialog = (page) => page.getByRole("dialog", { name: "Confirm it’s you" });
export const sentNotice = (page) => page.getByRole("dialog", { name: "Sent for approval" });
export const row = (page, text) => page.getByRole("row").filter({ hasText: text });
/** The rows of a list, without what any has opened to. */
export const rows = (page, name) => page.getByRole("table", { name, exact: true }).locator("> tbody > tr:not(.opened)");
export const title = (page) => page.getByRole("heading", { level: 1 });
export const toast = (page) => page.locator("#toasts");
export const press = (within, name) => within.getByRole("button", { name, exact: true }).click();
export const type = (within, label, text) => within.getByLabel(label, { exact: true }).fill(text);

export const confirm = (page) => proofDialog(page).locator("#cs-confirm").click();

export async function approve(page, proof = PASSWORD, label = "Password") {
  await type(proofDialog(page), label, proof);
  await confirm(page);
  await expect(proofDialog(page)).toBeHidden();
}

/** Picks from the menu of a user's or an agency's row. */
export async function choose(page, subject, choice) {
  await press(page, `Actions for ${subject}`);
  await press(page, choice);
}

/** Opens a row of the trail, and gives what it opened to. */
export async function openRow(trailRow) {
  await press(trailRow, "Details");
  await settled(trailRow.page());
  return trailRow.locator("+ .opened");
}

/** The text of the file that a button saves. */
export async function exported(page, button = "Export CSV") {
  const saved = page.waitForEvent("download");
  await press(page, button);
  return readFileSync(await (await saved).path(), "utf8");
}

/** For someone who has no factor yet. */
export async function addPasskey(page) {
  await open(page, "/account");
  await press(page, "Add passkey");
  await press(page, "Continue");
  await approve(page);
  await press(page, "I have saved them");
}

export async function signInByForm(page, email, password = PASSWORD) {
  await type(page, "Email address", email);
  await type(page, "Password", password);
  await press(page, "Sign in");
}

/** Opens a page and waits until nothing on it is loading. */
export async function open(page, path) {
  await page.goto(path);
  await settled(page);
}

export async function settled(page) {
  await expect(title(page)).toBeVisible();
  await expect(page.getByText("Loading…")).toHaveCount(0);
}

/** Goes by the navigation, which is quicker than loading the console again. */
export async function visit(page, name) {
  await page.getByRole("navigation").getByRole("link", { name }).click();
  await expect(title(page)).toHaveText(name);
  await settled(page);
}
