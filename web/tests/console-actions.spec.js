// The page of custom actions, and its preview of the dialog.
import { approve, choose, open, press, proofDialog, toast, type } from "./console.js";
import { SETTINGS, inspectScreen } from "./harness-team.js";
import { expect, test } from "./harness.js";

const PAY = { permission: null, summary: "Pay {target}", labels: { amount: "Amount" }, destructive: true };
const preview = (page) => page.getByRole("region", { name: "Preview" });
const problem = (page) => page.getByRole("dialog").getByRole("alert");
const stored = async (server) => server.call("GET", SETTINGS, undefined, await server.session());
const store = async (server, settings) => server.guarded("POST", SETTINGS, settings, await server.session());

test.beforeEach(({ signIn }) => signIn());

test("previews the dialog as an action is written, with no proof or mail, and saves it", async ({ page, server }) => {
  await open(page, "/actions");
  await expect(page.getByText("No custom actions yet")).toBeVisible();
  await press(page, "New action");
  await type(page, "Name", "refund_order");
  await type(page, "Permission", "no:such");
  await expect(preview(page).getByRole("status")).toContainText("permission");
  await type(page, "Permission", "vendors:revoke");
  await type(page, "Summary", "Refund {amount} to {target:user} <b>now</b>");
  await press(page, "Add label");
  await type(page, "Param", "amount");
  await type(page, "Label", "Sum in euros");
  await page.getByLabel("Destructive").check();
  await type(page, "Sample amount", "950.25");
  await expect(preview(page).locator("#cs-summary")).toHaveText("Refund 950.25 to admin@example.com <b>now</b>");
  await expect(preview(page).locator("#cs-details")).toContainText("Sum in euros950.25");
  await expect(preview(page).locator(".destructive #cs-confirm")).toHaveText("Refund order");
  await expect(page.getByLabel("Sample amount")).toBeFocused();
  await inspectScreen(page, "action-form");
  expect((await server.call("GET", "/dev/mail")).items).toEqual([]);

  await press(page, "Save action");
  await approve(page);
  await expect(page.getByRole("main")).toContainText(/refund_order.*Destructive.*vendors:revoke/);
  await inspectScreen(page, "actions");
  expect((await stored(server)).customActions).toEqual({
    refund_order: { permission: "vendors:revoke", summary: "Refund {amount} to {target:user} <b>now</b>", labels: { amount: "Sum in euros" }, destructive: true },
  });
});

test("an action's secrets are concealed in its preview, and saved with it", async ({ page, server }) => {
  await open(page, "/actions");
  await press(page, "New action");
  await type(page, "Name", "enrol");
  await type(page, "Summary", "Enrol {ssn} as {secret_santa}");
  await type(page, "Secret params", "ssn");
  await type(page, "Params that are no secrets", "secret_santa");
  await type(page, "Sample ssn", "078-05-1120");
  await type(page, "Sample secret_santa", "Kim");
  await expect(preview(page).locator("#cs-summary")).toHaveText("Enrol (set) as Kim");
  await inspectScreen(page, "action-secrets");
  await press(page, "Save action");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  expect((await stored(server)).customActions.enrol).toMatchObject({ secrets: ["ssn"], shown: ["secret_santa"] });
});

test("a sample is no edit, and an action keeps its parts and its token life through a new name", async ({ page, server }) => {
  await store(server, { customActions: { pay: PAY }, reauthTtlByAction: { pay: 60, delete_user: 45 } });
  await open(page, "/actions");
  await choose(page, "pay", "Edit action");
  await press(page, "Save action");
  await expect(problem(page)).toHaveText("Nothing has been changed.");
  await type(page, "Sample target", "invoice 7");
  await expect(preview(page).locator("#cs-summary")).toHaveText("Pay invoice 7");
  await page.keyboard.press("Escape");
  await expect(page.getByRole("dialog")).toHaveCount(0);

  await choose(page, "pay", "Edit action");
  await type(page, "Name", "pay_out");
  await press(page, "Save action");
  await approve(page);
  await expect(toast(page)).toContainText("pay_out is saved.");
  const { customActions, reauthTtlByAction } = await stored(server);
  expect([customActions, reauthTtlByAction]).toEqual([{ pay_out: PAY }, { pay_out: 60, delete_user: 45 }]);

  await choose(page, "pay_out", "Remove action");
  await approve(page);
  await expect(page.getByText("No custom actions yet")).toBeVisible();
  expect((await stored(server)).reauthTtlByAction).toEqual({ delete_user: 45 });
});

test("never undoes what someone else has changed since the page was opened", async ({ page, server }) => {
  const ship = { permission: null, summary: "Ship" };
  await store(server, { customActions: { pay: PAY } });
  await open(page, "/actions");
  await choose(page, "pay", "Edit action");
  await store(server, { customActions: { pay: PAY, ship } });
  await type(page, "Name", "ship");
  await press(page, "Save action");
  await expect(problem(page)).toHaveText("There is already an action named ship.");
  await type(page, "Name", "pay");
  await type(page, "Summary", "Pay it");
  await press(page, "Save action");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  expect((await stored(server)).customActions).toEqual({ pay: { ...PAY, summary: "Pay it" }, ship });

  await store(server, { customActions: { pay: PAY, ship } });
  await choose(page, "pay", "Remove action");
  await expect(toast(page)).toContainText("Someone has changed pay since this page was opened.");
  await expect(proofDialog(page)).toHaveCount(0);
});
