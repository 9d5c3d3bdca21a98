// Rules, from the editor to a finished action, by two people with passkeys.
import { addPasskey, approve, choose, confirm, open, press, proofDialog, row, sentNotice, title, toast, type, visit } from "./console.js";
import { ADMIN, ASKER, LINK, OPS, PM, SETTINGS, inspectScreen, withRules } from "./harness-team.js";
import { expect, signInTo, test } from "./harness.js";

const ruled = withRules(test);

async function addApprover(page, email) {
  await type(page, "Add an approver", email);
  await page.keyboard.press("Enter");
  await expect(page.getByRole("list", { name: "Approvers" })).toContainText(email);
}

test("a rule is set, an admin asks, an approver taps twice, and the admin finishes", async ({ page, phone, server, signIn, authenticator }) => {
  await authenticator.verifies(true);
  const admin = await server.account("reader@example.com", { role: "super_admin" });
  const sam = () => server.call("GET", "/api/admin/users/usr_sam", undefined, admin);
  await signIn();
  await signInTo(phone.context(), OPS);
  await Promise.all([page, phone].map(addPasskey));
  await phone.context().clearCookies();

  await expect(page.getByRole("link", { name: "Approvals" })).toHaveCount(0);
  await visit(page, "Approval rules");
  await press(page, "New rule");
  for (const email of [ADMIN, OPS]) await addApprover(page, email);
  await expect(page.getByRole("dialog")).toContainText("A rule for update_settings is added");
  await press(page, "Save rule");
  await confirm(page);
  await expect(toast(page)).toContainText("The rules are saved.");
  const rule = { approvers: ["usr_admin", "usr_ops"], required: 1 };
  expect((await server.call("GET", SETTINGS, undefined, admin)).approvalRules).toMatchObject({ delete_user: rule, update_settings: rule });

  await visit(page, "Users");
  await choose(page, "sam@example.com", "Delete user");
  await type(proofDialog(page), "Reason (optional)", "Left the company");
  await press(proofDialog(page), "Send for approval");
  await expect(sentNotice(page)).toContainText(`It was sent to ${OPS}, and needs 1 more approval`);
  await inspectScreen(page, "sent");
  await press(sentNotice(page), "Close");
  await expect(page.getByRole("button", { name: "Actions for sam@example.com" })).toBeFocused();
  await expect(toast(page)).toBeEmpty();

  await phone.goto(await server.mailed(OPS, LINK));
  await expect(title(phone)).toHaveText(`${ADMIN} asks for your approval`);
  await expect(phone.getByRole("main")).toContainText(/Delete the user sam@example\.com.*ReasonLeft the company.*0 of 1/s);
  await inspectScreen(phone, "approver");
  await phone.getByRole("button", { name: "Approve: Delete user" }).tap();
  await expect(title(phone)).toHaveText("Approved");
  expect((await sam()).status).toBe("active");

  await visit(page, "Approvals");
  await expect(page.getByRole("region", { name: "Your requests" })).toContainText(`1 of 1: ${OPS}`);
  await press(page, "Finish");
  await expect(proofDialog(page)).toContainText("This has been approved.");
  await confirm(page);
  await expect(row(page, "Delete the user sam@example.com")).toContainText("Done");
  await expect(sam()).rejects.toThrow("404");
});

test("the editor warns of each way to be locked out, and names the way out", async ({ page, server, signIn }) => {
  for (const email of [OPS, PM]) await server.enrolTotp(await server.session(email));
  await signIn();
  await open(page, "/rules");
  await press(page, "New rule");
  const [warning, problem] = [page.getByRole("dialog").getByRole("status"), page.getByRole("dialog").getByRole("alert").last()];
  await addApprover(page, OPS);
  await expect(warning).toContainText("when an approver asks, too few are left");
  await press(page, "Save rule");
  await expect(problem).toContainText("Name at least 2 approvers");
  await addApprover(page, PM);
  await addApprover(page, "sam@example.com");
  await expect(warning.getByRole("listitem")).toContainText([
    "sam@example.com has no passkey or authenticator app",
    "Too few are left if one is away or loses their passkey or app, or is the one whom the request acts on",
    `${ADMIN} is the only super admin`,
  ]);
  await expect(warning).toContainText("countersign rules clear --reason");
  await inspectScreen(page, "rule-form");
  await type(page, "Approvals required", "3");
  await expect(warning).toContainText("It needs 3 and only 2 can vote");
});

ruled("a change of the rules waits too, and the settings form leaves them alone", async ({ page, team, signIn }) => {
  const before = (await team.read(SETTINGS)).approvalRules;
  await signIn(ASKER);
  await open(page, "/rules");
  await expect(page.getByRole("main")).not.toContainText("lock you out");
  await choose(page, "deploy", "Edit rule");
  await press(page, "Save rule");
  await expect(page.getByRole("dialog")).toContainText("Nothing has been changed.");
  await type(page, "Hours to approve", "4");
  await type(page, "Param", "servers");
  await type(page, "At least", "10");
  await inspectScreen(page, "rule-form-custom");
  await press(page, "Save rule");
  await approve(page);
  await press(sentNotice(page), "Close");
  await expect(page.getByRole("dialog")).toHaveCount(0);

  await visit(page, "Settings");
  await type(page, "Code life in seconds", "600");
  await press(page, "Save changes");
  await approve(page);
  await press(sentNotice(page), "Close");
  const asked = (await team.read("/api/requests")).items.map(({ params }) => params);
  const deploy = { ...before.deploy, hours: 4, when: { param: "servers", atLeast: 10 } };
  expect(asked).toHaveLength(2);
  expect(asked).toContainEqual({ otpTtlSeconds: 600 });
  expect(asked).toContainEqual({ approvalRules: { ...before, deploy } });
  await visit(page, "Custom actions");
  await choose(page, "deploy", "Remove action");
  await expect(page.getByRole("alert")).toContainText("deploy has an approval rule");

  // Deactivating an approver needs no approval, and leaves the rules with none to spare.
  await team.ask(["POST", "/api/admin/user-status", { userId: "usr_pm", status: "deactivated" }]);
  await visit(page, "Approval rules");
  await expect(page.getByRole("main")).toContainText(`${PM} is deactivated, and so cannot vote.`);
  await inspectScreen(page, "rules");
  await choose(page, "update_settings", "Remove all rules");
  await approve(page);
  await expect(sentNotice(page)).toBeVisible();
  expect((await team.read("/api/requests")).items.map(({ params }) => params)).toContainEqual({ approvalRules: {} });
});
