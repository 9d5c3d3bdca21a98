// The list of users with its filters and states, and each user's own page.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { approve, exported, open, press, row, rows, title, toast, type } from "./console.js";
import { inspectScreen } from "./harness-team.js";
import { WEB, expect, test } from "./harness.js";

const list = (page) => rows(page, "Users");
const region = (page, name) => page.getByRole("region", { name, exact: true });
const invite = async (server) => server.guarded("POST", "/api/admin/users", { email: "noor@example.com", name: "Noor Émile", role: "user" }, await server.session());

async function fiveTimes(step) {
  for (let count = 0; count < 5; count++) await expect(step()).rejects.toThrow(/40[13]|42[39]/);
}

/** Locks their sign-in and blocks their proofs. */
async function shutOut(server, email) {
  const as = await server.session(email);
  await fiveTimes(() => server.call("POST", "/api/auth-client/reauth/confirm", { password: "wrong" }, as));
  await fiveTimes(() => server.call("POST", "/api/v1/auth/login", { email, password: "wrong" }));
}

test("the list shows states, and filters by name, role and status in the address", async ({ page, server, signIn }) => {
  await invite(server);
  await shutOut(server, "tech@example.com");
  await server.enrolTotp(await server.session("pm@example.com"));
  await signIn();
  await open(page, "/users");
  await expect(row(page, "tech@example.com")).toContainText("TechnicianLockedBlocked");
  await expect(row(page, "pm@example.com")).toContainText("Authenticator app");
  await inspectScreen(page, "users");
  await page.getByLabel("Status").selectOption("Invited");
  await expect(list(page)).toHaveText([/noor@example.com.*Invited/]);
  await page.goBack();
  await type(page, "Search", "emile");
  await expect(list(page)).toHaveText([/Noor Émile/]);
  await type(page, "Search", "");
  await page.getByLabel("Role").selectOption("Admin");
  await page.reload();
  await expect(list(page)).toHaveText([/google@/, /ops@/]);
});

test("a short page of a filtered list is not the last to be read", async ({ page, signIn }) => {
  const asked = [];
  await page.route(/\/api\/admin\/users\?/, async (route) => {
    const url = new URL(route.request().url());
    asked.push(url);
    url.searchParams.set("limit", "1");
    await route.continue({ url: url.href });
  });
  await signIn();
  await open(page, "/users");
  await expect(list(page)).toHaveCount(7);
  expect(asked.length).toBeGreaterThanOrEqual(7);
});

test("a search waits for a pause in the typing", async ({ page, context, signIn }) => {
  const searched = [];
  page.on("request", (request) => request.url().includes("/api/admin/users?") && searched.push(new URL(request.url()).searchParams.get("q")));
  await context.clock.install();
  await signIn();
  await open(page, "/users");
  await context.clock.pauseAt(Date.now() + 60_000);
  await page.getByRole("searchbox").pressSequentially("review");
  await context.clock.resume();
  await expect(list(page)).toHaveCount(1);
  expect(searched).toEqual([null, "review"]);
});

test("exports the users who match, past the first page", async ({ page, server, signIn }) => {
  for (let number = 100; number < 205; number++) await server.account(`p${number}@example.com`, { password: null, role: "tech", name: `=HYPERLINK("${number}")` });
  await signIn();
  await open(page, "/users?role=tech");
  const lines = (await exported(page)).trimEnd().split("\r\n");
  expect(lines).toHaveLength(1 + 105 + 1);
  expect(lines[0]).toMatch(/^\ufeffid,email,name,role,status,invited,locked,/);
  expect(lines[1]).toContain(`,p100@example.com,"'=HYPERLINK(""100"")",tech,active,`);
});

test("a user's page shows what they hold, and lifts their locks", async ({ page, server, signIn }) => {
  await shutOut(server, "pm@example.com");
  await signIn();
  await open(page, "/users");
  await row(page, "pm@example.com").getByRole("link").click();
  await expect(page).toHaveURL("/users/usr_pm");
  await page.reload();
  await expect(page.getByRole("main")).toContainText(/Sign-in is locked.*Confirming actions is blocked/);
  await expect(region(page, "Profile")).toContainText("Project manager");
  await expect(region(page, "Factors")).toContainText("No passkey or authenticator app.");
  await expect(region(page, "Sessions")).toContainText("127.0.0.1");
  await expect(rows(page, "Agencies")).toHaveText([/Harbour/, /North Studio/]);
  await expect(rows(page, "History").first()).toContainText(/Someone failed to sign in as pm@.*That locked the account/);
  await expect(page.getByRole("button", { name: "Send invitation again" })).toHaveCount(0);
  await inspectScreen(page, "user");

  await press(page, "Lift locks");
  await approve(page);
  await expect(rows(page, "History").first()).toContainText("lifted the locks on pm@example.com");
  await expect(page.getByText("Sign-in is locked")).toHaveCount(0);
  await server.session("pm@example.com");
});

test("an invitation is sent again, and the page of someone deleted keeps their history", async ({ page, server, signIn }) => {
  const noor = await invite(server);
  await signIn();
  await open(page, `/users/${noor.id}`);
  await expect(page.getByText("Only invited.")).toBeVisible();
  await press(page, "Send invitation again");
  await expect(toast(page)).toContainText("A new invitation is on its way to noor@example.com.");
  await expect.poll(async () => (await server.mail(noor.email)).length).toBe(2);

  await press(page, "More actions");
  await inspectScreen(page, "user-menu");
  await press(page, "Delete user");
  await approve(page);
  await expect(region(page, "This account is deleted")).toContainText("deleted the user noor@example.com");
  await expect(rows(page, "History")).toContainText(["deleted the user", "sent the invitation again", "invited noor@example.com"]);
  await open(page, "/users/usr_nobody");
  await expect(title(page)).toHaveText("User not found");
  await inspectScreen(page, "no-user");
});

test("an admin sees a super admin's page without sessions or actions", async ({ page, signIn }) => {
  await signIn("ops@example.com");
  await open(page, "/users/usr_admin");
  await expect(page.getByRole("heading", { level: 2 })).toHaveText(["Profile", "Factors", "Agencies", "History"]);
  await expect(page.locator(".heading").getByRole("button")).toHaveCount(0);
});

test.describe(() => {
  const policy = JSON.parse(readFileSync(join(WEB, "../shared/policy.json"), "utf8"));
  Object.assign(policy.roles, { auditor: { inherits: ["user"], permissions: ["audit:view"] }, helpdesk: { inherits: ["user"], permissions: ["users:manage"] } });
  test.use({
    serverEnv: async ({}, use, testInfo) => {
      writeFileSync(testInfo.outputPath("policy.json"), JSON.stringify(policy));
      await use({ POLICY_FILE: testInfo.outputPath("policy.json") });
    },
  });

  for (const [role, parts] of Object.entries({ auditor: ["History"], helpdesk: ["Profile", "Factors", "Sessions"] })) {
    test(`the role ${role} gets only the parts of a user's page that it may read`, async ({ page, server, signIn }) => {
      await signIn((await server.account("staff@example.com", { role })).email);
      const refused = [];
      page.on("response", (response) => response.status() === 403 && refused.push(response.url()));
      await open(page, "/users/usr_sam");
      await expect(title(page)).toHaveText("Sam Sample");
      await expect(page.getByRole("heading", { level: 2 })).toHaveText(parts);
      expect(refused).toEqual([]);
    });
  }
});
