// The approval page as an approver sees it, and as an application's user does when a rule applies.
import { approve, press, title, type } from "./console.js";
import { EMAIL, enterCode, test as withApp } from "./harness-apps.js";
import { DELETE_SAM } from "./harness-client.js";
import { ADMIN, ASKER, OPS, PM, inspectScreen, withRules } from "./harness-team.js";
import { expect } from "./harness.js";

const test = withRules(withApp);
const MARKUP = '<img src=x onerror="alert(1)">{email}';

async function answer(page, code, button) {
  await type(page, "Authenticator code", code);
  await page.getByRole("button", { name: button }).click();
}

test("two approvers vote with codes, and each is told how it stands", async ({ page, team }) => {
  await team.setRules({ deploy: { required: 2 } });
  const { request } = await team.deploy({ reason: MARKUP });
  const main = page.getByRole("main");
  await page.goto(await team.link(OPS, request));
  await expect(main).toContainText(`Reason${MARKUP}`);
  await expect(page.locator("img")).toHaveCount(0);
  await expect(page.getByRole("button")).toHaveText(["Reject", "Approve"]);
  expect((await team.deploy()).request).toMatchObject({ status: "pending", votes: [] });
  await answer(page, await team.code(OPS), "Approve");
  await expect(main).toContainText("Your approval is recordedIt needs 1 more approval");
  await page.reload();
  await expect(title(page)).toHaveText("You have already approved this");

  await page.goto(await team.link(PM, request));
  await expect(main).toContainText(`1 of 2: ${OPS}`);
  await inspectScreen(page, "approver-code");
  await answer(page, await team.code(PM), "Approve");
  await expect(title(page)).toHaveText("Approved");
  await inspectScreen(page, "approver-approved");
  const [heading, words] = await Promise.all([title(page), page.getByText("can now finish it")].map((part) => part.boundingBox()));
  expect(words.width, "the words have the card's width").toBeGreaterThan(heading.width);
  expect((await team.deploy()).approvedBy.map(({ email }) => email).sort()).toEqual([OPS, PM]);
  await page.reload();
  await expect(title(page)).toHaveText("This has been done");
});

test("rejecting takes a proof, and an ended request or link says why", async ({ page, server, team }) => {
  const request = await team.ask(DELETE_SAM);
  await page.goto(await team.link(OPS, request));
  await press(page, "Reject");
  await press(page, "Back");
  await expect(title(page)).toHaveText(`${ASKER} asks for your approval`);
  for (const guess of ["000001", "000002", "000003"]) {
    await answer(page, guess, "Approve");
    if (guess !== "000003") await expect(page.getByLabel("Authenticator code")).toHaveAttribute("aria-invalid", "true");
  }
  await expect(title(page)).toHaveText("This link no longer works");
  await expect(page.getByRole("link", { name: "Open the console" })).toHaveAttribute("href", "/requests");
  await inspectScreen(page, "approver-ended");

  await page.goto(await team.link(ADMIN, request));
  await press(page, "Reject");
  await expect(title(page)).toHaveText("Reject this request?");
  await inspectScreen(page, "approver-reject");
  expect((await team.read(`/api/requests/${request.id}`)).status).toBe("pending");
  await answer(page, await team.code(ADMIN), "Reject");
  await expect(title(page)).toHaveText("Rejected");
  expect((await team.read(`/api/requests/${request.id}`)).votes).toMatchObject([{ email: ADMIN, vote: "against" }]);

  const withdrawn = (await team.deploy()).request;
  await page.goto(await team.link(PM, withdrawn));
  await expect(title(page)).toContainText("asks");
  await team.send("POST", `/api/requests/${withdrawn.id}/cancel`, {}, server.robotKey);
  await answer(page, await team.code(PM), "Approve");
  await expect(page.getByRole("main")).toContainText("This request was cancelledWhoever asked has withdrawn it.");

  const link = await team.link(PM, (await team.deploy()).request);
  await server.advance(24 * 3600);
  await page.goto(link);
  await expect(title(page)).toHaveText("This request has expired");
});

test("an application's user approves, is told that it waits, and then an approver votes", async ({ page, phone, server, team, ask }) => {
  await team.setRules({ delete_project: {} });
  const { request } = await ask();
  await page.goto(request.url);
  await expect(page.getByRole("main")).toContainText("This will be sent for approval to");
  await expect(page.getByLabel("Reason (optional)")).toBeHidden();
  await inspectScreen(page, "user-ruled");
  await enterCode(page, server);
  await expect(title(page)).toHaveText("Sent for approval");
  await page.reload();
  await expect(title(page)).toHaveText("Sent for approval");
  await expect(page.getByRole("main")).toContainText((await team.read("/api/admin/users/usr_ops")).name);
  await inspectScreen(page, "user-sent");
  expect((await ask()).request.waitingFor).toBe("approvers");

  await phone.goto(await team.link(OPS, request));
  await expect(title(phone)).toHaveText(`${EMAIL} asks for your approval`);
  await inspectScreen(phone, "approver-app");
  await answer(phone, await team.code(OPS), "Approve");
  await expect(title(phone)).toHaveText("Approved");
  expect((await ask()).approvedBy.map(({ email }) => email)).toEqual([EMAIL, OPS]);

  await page.goto((await ask({ target: 8 })).request.url);
  await enterCode(page, server);
  await press(page, "Withdraw the request");
  await expect(title(page)).toHaveText("This request was cancelled");
});

test("a passkey that was added on a recovery code is marked, and its vote is refused", { tag: "@passkey" }, async ({ page, team, signIn, authenticator }) => {
  await authenticator.verifies(true);
  await signIn(OPS);
  await page.goto("/account");
  await press(page, "Make new codes");
  await approve(page, await team.code(OPS), "Authenticator code");
  const recoveryCode = await page.locator(".codes li").first().textContent();
  await press(page, "I have saved them");
  await press(page, "Add passkey");
  await press(page, "Continue");
  await press(page, "Use a recovery code");
  await approve(page, recoveryCode, "Recovery code");
  await expect(page.getByText("Cannot vote yet")).toHaveCount(1);
  await inspectScreen(page, "new-factor");

  await page.goto(await team.link(OPS, (await team.deploy()).request));
  await press(page, "Approve");
  await expect(title(page)).toHaveText("Your vote was not counted");
  await press(page, "Back to the request");
  await press(page, "Use your authenticator app");
  await answer(page, await team.code(OPS), "Approve");
  await expect(title(page)).toHaveText("Approved");
});
