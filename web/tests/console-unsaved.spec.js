// The warning before unsaved edits are lost, on every way out of a form.
import { approve, choose, open, press, proofDialog, sentNotice, title, toast, type, visit } from "./console.js";
import { ASKER, inspectScreen, withRules } from "./harness-team.js";
import { expect, test } from "./harness.js";

const question = (page) => page.getByRole("dialog", { name: "Discard your changes?" });
const link = (page, name) => page.getByRole("navigation").getByRole("link", { name });

const WAYS_OUT = {
  "a link": [(page) => link(page, "Agencies").click(), (page) => expect(title(page)).toHaveText("Agencies")],
  "the back button": [(page) => page.goBack(), (page) => expect(title(page)).toHaveText("Users")],
  "signing out": [(page) => press(page, "Sign out"), (page) => expect(title(page)).toHaveText("Sign in")],
  "view-as": [(page) => page.getByLabel("View as").selectOption("Admin"), (page) => expect(page.getByText("Viewing as Admin.")).toBeVisible()],
};

for (const [way, [leave, expectGone]] of Object.entries(WAYS_OUT)) {
  test(`${way} asks first, and keeps the edits or lets them go`, async ({ page, signIn }) => {
    await signIn();
    await open(page, "/users");
    await visit(page, "Gemini");
    await type(page, "Model", "half-typed");
    await leave(page);
    await press(question(page), "Keep editing");
    await expect(page).toHaveURL("/gemini");
    await expect(page.getByLabel("Model")).toHaveValue("half-typed");
    await expect(page.getByLabel("View as")).toHaveValue("");
    await leave(page);
    await press(question(page), "Discard changes");
    await expectGone(page);
  });
}

test("going back twice while it asks still returns to the form, even from under the proof dialog", async ({ page, signIn }) => {
  await signIn();
  await open(page, "/users");
  for (const name of ["Agencies", "Settings"]) await visit(page, name);
  await type(page, "Code life in seconds", "600");
  await press(page, "Save changes");
  await expect(proofDialog(page)).toBeVisible();
  await page.goBack();
  await page.goBack();
  await expect(question(page)).toHaveCSS("opacity", "1");
  await press(question(page), "Keep editing");
  await expect(page).toHaveURL("/settings");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  await page.goBack();
  await expect(title(page)).toHaveText("Agencies");
});

test("the browser asks before a reload, but only while there are edits", async ({ page, signIn }) => {
  const asked = [];
  page.on("dialog", (dialog) => dialog.accept(void asked.push(dialog.type())));
  await signIn();
  await open(page, "/settings");
  await page.getByLabel("Deleting their account").uncheck();
  await page.getByLabel("Deleting their account").check();
  await page.reload();
  expect(asked).toEqual([]);
  await page.getByLabel("Deleting their account").uncheck();
  await page.reload();
  expect(asked).toEqual(["beforeunload"]);
});

test("Escape closes an untouched modal, and however often it is pressed loses no edit", async ({ page, signIn }) => {
  const form = page.getByRole("dialog", { name: "Edit agency" });
  await signIn();
  await open(page, "/agencies");
  await choose(page, "North Studio", "Edit details");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toHaveCount(0);

  await choose(page, "North Studio", "Edit details");
  await press(page, "Remove attribute margin");
  for (let round = 0; round < 3; round++) {
    await page.keyboard.press("Escape");
    await expect(question(page)).toBeVisible();
    await page.keyboard.press("Escape");
    await expect(page.locator("dialog")).toHaveCount(1);
    await expect(form).toBeVisible();
  }
  await page.keyboard.press("Escape");
  await inspectScreen(page, "discard");
  await press(question(page), "Discard changes");
  await expect(page.getByRole("dialog")).toHaveCount(0);
});

test("an added approver is an edit, and so is a template until it is saved", async ({ page, signIn }) => {
  await signIn();
  await open(page, "/rules");
  await press(page, "New rule");
  await type(page, "Add an approver", "ops@example.com");
  await press(page, "Add");
  await expect(page.getByRole("list", { name: "Approvers" })).toContainText("ops@example.com");
  await page.keyboard.press("Escape");
  await press(question(page), "Discard changes");

  await visit(page, "Mail templates");
  const mail = page.getByLabel("Mail", { exact: true });
  await mail.selectOption("Password reset");
  await type(page, "Subject", "A new subject");
  await mail.selectOption("Invitation");
  await press(question(page), "Keep editing");
  await expect(mail).toHaveValue("password_reset");
  await press(page, "Save template");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  await mail.selectOption("Invitation");
  await expect(page).toHaveURL("/templates?mail=invitation");
});

test("the sign-in form never asks", async ({ page }) => {
  await open(page, "/");
  await type(page, "Email address", "sam@example.com");
  await page.getByRole("link", { name: "Forgot your password?" }).click();
  await expect(page).toHaveURL("/forgot-password");
});

withRules(test)("edits that were sent for approval are not unsaved, but a cancelled proof leaves them so", async ({ page, team, signIn }) => {
  await signIn(ASKER);
  await open(page, "/settings");
  await type(page, "Code life in seconds", "600");
  await press(page, "Save changes");
  await press(proofDialog(page), "Cancel");
  await link(page, "Users").click();
  await press(question(page), "Keep editing");
  await press(page, "Save changes");
  await approve(page);
  await sentNotice(page).getByRole("link", { name: "See your requests" }).click();
  await expect(title(page)).toHaveText("Approvals");
  expect((await team.read("/api/requests")).items).toHaveLength(1);
});
