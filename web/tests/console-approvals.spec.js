// The console's inbox, one's own requests, and the flows that a rule holds back.
import { ADMIN_ACTIONS } from "../console/actions.js";
import { approve, choose, open, press, proofDialog, row, sentNotice, toast, type, visit } from "./console.js";
import { DELETE_SAM } from "./harness-client.js";
import { ADMIN, ASKER, OPS, PM, SETTINGS, inspectScreen, withRules } from "./harness-team.js";
import { test as base, expect } from "./harness.js";

const test = withRules(base);
const MARKUP = `<img src=x onerror="alert(1)">{count}`;

const card = (page, text) => page.getByRole("article").filter({ hasText: text });

async function vote(page, team, text, verdict, email) {
  await press(card(page, text), verdict);
  const dialog = page.getByRole("dialog", { name: `${verdict} this request` });
  await type(dialog, "Authenticator code", await team.code(email));
  await expect(dialog.getByRole("button", { name: "Use a recovery code" })).toHaveCount(0);
  await dialog.getByRole("button", { name: verdict }).click();
}

test("an approver's inbox is counted, and takes a vote for a robot and one against a person", async ({ page, team, signIn }) => {
  await team.deploy({ reason: MARKUP });
  const deletion = await team.ask(DELETE_SAM, "Left the company");
  await signIn(OPS);
  await open(page, "/users");
  const link = page.getByRole("link", { name: "Approvals" });
  await expect(link).toHaveAccessibleName("Approvals 2 for your vote");
  await visit(page, "Approvals");
  await expect(card(page, "1.4.2")).toContainText(MARKUP);
  await expect(page.locator("img[src=x]")).toHaveCount(0);
  await inspectScreen(page, "inbox");

  await vote(page, team, "1.4.2", "Approve", OPS);
  await expect(toast(page)).toContainText("The request is approved.");
  await expect(link).toHaveAccessibleName("Approvals 1 for your vote");
  expect((await team.deploy()).approvedBy).toMatchObject([{ email: OPS, method: "totp" }]);

  await vote(page, team, "sam@example.com", "Reject", OPS);
  await expect(link).toHaveAccessibleName("Approvals");
  await press(row(page, "sam@example.com"), "Details");
  await expect(page.getByRole("dialog")).toContainText(`Rejected by${OPS}`);
  await inspectScreen(page, "ended");
  expect((await team.read(`/api/requests/${deletion.id}`)).status).toBe("rejected");

  await signIn(ASKER);
  await open(page, "/users");
  await choose(page, "sam@example.com", "Delete user");
  await expect(toast(page).getByRole("alert")).toContainText(`This was rejected by ${OPS}. It can be asked for again from`);
});

test("an approver can take back their approval until it is spent", async ({ page, team, signIn }) => {
  await team.vote((await team.deploy()).request, OPS);
  await signIn(OPS);
  await open(page, "/requests");
  await vote(page, team, "1.4.2", "Reject", OPS);
  await expect(toast(page)).toContainText("The request is rejected.");
  expect((await team.deploy()).error).toBe("approval_rejected");
});

test("someone who is no approver is not counted for, and can cancel their own request", async ({ page, team, signIn }) => {
  const request = await team.ask(DELETE_SAM);
  const listings = [];
  page.on("request", (sent) => sent.url().includes("/api/requests") && listings.push(sent.url()));
  await signIn(ASKER);
  await open(page, "/users");
  await choose(page, "sam@example.com", "Delete user");
  await expect(sentNotice(page)).toBeVisible();
  expect(listings).toEqual([]);
  await page.getByRole("link", { name: "See your requests" }).click();
  await expect(card(page, "sam@example.com")).toContainText("It needs 1 more approval.");
  await inspectScreen(page, "own");
  await press(page, "Cancel request");
  await expect(row(page, "sam@example.com")).toContainText("Cancelled");
  expect((await team.read(`/api/requests/${request.id}`)).status).toBe("cancelled");
});

test("every admin action can be finished from its request", async ({ page, server, team, signIn }) => {
  await team.setRules(Object.fromEntries(ADMIN_ACTIONS.map((action) => [action, {}])));
  const [one, two] = await Promise.all(["one", "two"].map((name) => server.account(`${name}@example.com`, { password: null })));
  const [robot] = (await team.read("/api/admin/keys")).items;
  await signIn(ASKER);
  await open(page, "/requests");
  const finished = new Set();
  for (const call of [
    ["POST", "/api/admin/users", { email: "noor@example.com", role: "user" }],
    ["POST", "/api/admin/change-role", { userId: "usr_tech", role: "reviewer" }],
    ["POST", "/api/admin/user-status", { userId: "usr_tech", status: "deactivated" }],
    ["POST", "/api/admin/reset-factors", { userId: "usr_sam" }],
    ["POST", "/api/admin/delete-user", { userIds: [two.id, one.id] }],
    ["PATCH", "/api/admin/agencies/agc_north", { newOwnerId: "usr_sam" }],
    ["DELETE", "/api/admin/agencies/agc_meadow"],
    ["POST", "/api/admin/gemini-config", { apiKey: "example-key-7Q4z", temperature: 0.7 }],
    ["POST", "/api/admin/gemini-config", { apiKey: "" }],
    ["POST", "/api/admin/keys", { name: "Nightly", kind: "robot", actions: ["deploy"] }],
    ["DELETE", `/api/admin/keys/${robot.id}`],
    ["POST", "/api/stmp/events", { eventKey: "password_reset", template: { subject: "Your link" } }],
    ["POST", SETTINGS, { approvalRules: {} }],
  ]) {
    const request = await team.ask(call);
    await team.vote(request);
    await press(page, "Refresh");
    await press(page, "Finish");
    if (call[2]?.apiKey) {
      await type(page, "API key", call[2].apiKey);
      await press(page.getByRole("dialog"), "Finish");
    }
    await approve(page);
    if (call[2]?.kind) {
      await expect(page.locator("pre")).toContainText("COUNTERSIGN_KEY=cskey_");
      await press(page, "I have saved it");
    }
    await expect(toast(page)).toContainText(`Done: ${request.summary}`);
    expect((await team.read(`/api/requests/${request.id}`)).status, call[1]).toBe("used");
    finished.add(request.action);
  }
  expect([...finished].sort()).toEqual(ADMIN_ACTIONS);
  await expect(page.getByRole("link", { name: "Approvals" })).toHaveCount(0);
});

test("a custom action is left to its application, and too few approvers is an error", async ({ page, team, signIn }) => {
  await team.vote(await team.ask(["POST", "/api/auth-client/reauth/consume", { action: "deploy", target: "staging", params: {} }]));
  await signIn(ASKER);
  await open(page, "/requests");
  await expect(card(page, "staging")).toContainText("Only its application can finish it.");
  await expect(card(page, "staging").getByRole("button")).toHaveText(["Cancel request"]);

  await team.ask(["POST", "/api/admin/user-status", { userIds: ["usr_admin", "usr_ops", "usr_pm"], status: "deactivated" }]);
  await visit(page, "Users");
  await choose(page, "sam@example.com", "Delete user");
  await expect(toast(page).getByRole("alert")).toContainText("rules clear");
});

test("the form for a robot's key asks for no origins", async ({ page, team, signIn }) => {
  await signIn(ASKER);
  await open(page, "/keys");
  await expect(row(page, "deploy")).toContainText("Robot");
  await press(page, "New key");
  await page.getByLabel("Kind").selectOption("Robot");
  await type(page, "Name", "Nightly");
  await page.getByRole("checkbox", { name: "deploy" }).check();
  await expect(page.getByLabel("Origins to return to")).toBeHidden();
  await inspectScreen(page, "robot-key");
  await press(page, "Make key");
  await approve(page);
  await expect(sentNotice(page)).toContainText("Nightly");
  expect((await team.read("/api/requests")).items[0].params).toMatchObject({ name: "Nightly", kind: "robot", actions: ["deploy"] });
});

test("the dev inbox has the approvers' codes, and their links open", async ({ page, context, server, team }) => {
  const url = await team.link(PM, (await team.deploy()).request);
  await open(page, "/inbox");
  const codes = page.getByRole("region", { name: "Authenticator codes" });
  await expect(codes.locator("code")).toHaveCount(3);
  const current = async () => (await server.call("GET", "/dev/authenticators")).items.find(({ email }) => email === ADMIN).code;
  await expect.poll(async () => (await codes.textContent()).includes(`${await current()}${ADMIN}`)).toBe(true);
  await inspectScreen(page, "dev-inbox");
  const opened = context.waitForEvent("page");
  await page.getByRole("link", { name: url }).click();
  await expect((await opened).getByRole("heading", { level: 1 })).toHaveText(/^The robot .* asks for your approval$/);
});

base("up to 15 users are selected, and one proof acts on them all", async ({ page, server, signIn }) => {
  for (let number = 10; number < 26; number++) await server.account(`bulk${number}@example.com`, { password: null });
  await signIn();
  await open(page, "/users");
  const bar = page.getByRole("group", { name: "Selected users" });
  await expect(page.getByLabel(`Select ${ADMIN}`)).toHaveCount(0);
  for (const email of ["sam@example.com", "tech@example.com"]) await page.getByLabel(`Select ${email}`).check();
  await inspectScreen(page, "selection");
  await press(bar, "Change role");
  await page.getByRole("dialog").getByRole("combobox").selectOption("Reviewer");
  await press(page.getByRole("dialog"), "Change role");
  await expect(proofDialog(page)).toContainText(/sam@example\.com.*tech@example\.com/s);
  await approve(page);
  for (const email of ["sam@example.com", "tech@example.com"]) await expect(row(page, email)).toContainText("Reviewer");

  for (const email of ["sam@example.com", PM]) await page.getByLabel(`Select ${email}`).check();
  await press(bar, "Delete");
  await expect(toast(page).getByRole("alert")).toContainText(PM);
  await press(bar, "Deactivate");
  await approve(page);
  await expect(row(page, /Deactivated/)).toHaveCount(2);

  for (let number = 10; number < 25; number++) await page.getByLabel(`Select bulk${number}@`).check();
  await expect(page.getByLabel("Select bulk25@")).toBeDisabled();
  await press(bar, "Delete");
  await approve(page);
  await expect(toast(page)).toContainText("15 users are deleted.");
  const { items } = await server.call("GET", "/api/admin/users?email=bulk", undefined, await server.session());
  expect(items.map(({ email }) => email)).toEqual(["bulk25@example.com"]);
  await expect(row(page, "bulk")).toHaveCount(1);
});
