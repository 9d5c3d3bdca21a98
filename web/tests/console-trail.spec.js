// The audit trail: who did what, when, with what proof, and who agreed.
import { exported, open, openRow, press, row, rows, settled, title, toast, type } from "./console.js";
import { ADMIN, ASKER, OPS, PM, inspectScreen, withRules } from "./harness-team.js";
import { PASSWORD, expect, test } from "./harness.js";

const ruled = withRules(test);
const trail = (page) => rows(page, "Audit records");
const what = (page) => page.getByLabel("What happened");
const picker = (page, name) => page.getByRole("combobox", { name, exact: true });
const deleting = (body) => ["POST", "/api/admin/delete-user", body];
const failProof = (server, as) => expect(server.call("POST", "/api/auth-client/reauth/confirm", { password: "wrong" }, as)).rejects.toThrow("401");

/** Each leaves a record. */
async function edits(server, as, count) {
  for (let number = 0; number < count; number++) await server.call("PATCH", "/api/admin/users/usr_tech", { attributes: { number } }, as);
}

/** Asha deletes Sam, and two approve. So much happens afterwards that it is not on the trail's first page. */
async function incident(team) {
  await team.setRules({ delete_user: { required: 2 } });
  const request = await team.ask(deleting({ userId: "usr_sam" }), "Asked to be forgotten");
  for (const email of [OPS, PM]) await team.vote(request, email);
  await team.ask(deleting({ userId: "usr_sam" }));
  const { items } = await team.read("/api/admin/audit?event=action.delete_user");
  await edits(team.server, team.asker, 55);
  return items[0].time;
}

async function expectAnswer(place, time) {
  await expect(place).toContainText(`${ASKER} (Asha Asker) deleted the user sam@example.com (Sam Sample) Deleted`);
  await expect(place).toContainText("Proved with a password");
  await expect(place).toContainText(/Approved by ops@example\.com \(.+\) and pm@example\.com/);
  await expect(place.locator("time")).toHaveAttribute("datetime", time);
  await expect(place).toBeInViewport({ ratio: 1 });
}

ruled("who deleted this customer, when, and who agreed: three clicks from the first page", async ({ page, team, signIn }) => {
  const time = await incident(team);
  await signIn();
  await page.addInitScript(() => addEventListener("click", () => (window.clicks = (window.clicks ?? 0) + 1), true));
  const clicks = () => page.evaluate(() => window.clicks);

  await open(page, "/");
  await page.getByRole("link", { name: "Audit log" }).click();
  await settled(page);
  await expect(page.getByRole("main")).not.toContainText("sam@example.com");
  await picker(page, "On whom").click();
  await page.keyboard.type("Sample");
  await page.getByRole("option", { name: "sam@example.com Sam Sample Deleted" }).click();
  await expectAnswer(trail(page).first(), time);
  await expect(trail(page).first()).toContainText("Reason: “Asked to be forgotten”");
  await expect(trail(page)).toHaveText([/deleted the user/, /The operator created the user/]);
  expect(await clicks()).toBe(3);

  // Someone who looks among the users first is there in two.
  await open(page, "/");
  await page.getByRole("searchbox").click();
  await page.keyboard.type("sam@");
  await page.getByRole("status").getByRole("link", { name: "sam@example.com" }).click();
  await expectAnswer(page.getByRole("region", { name: "This account is deleted" }), time);
  expect(await clicks()).toBe(2);
  await inspectScreen(page, "deleted-user");
});

ruled("a row opens to the values, the votes and the whole story, and an erasure leaves it readable", async ({ page, server, team, signIn }) => {
  await incident(team);
  await signIn();
  await open(page, "/audit?action=delete_user");
  await expect(trail(page)).toHaveCount(1);
  await trail(page).click({ position: { x: 4, y: 4 } });
  const opened = page.locator(".opened");
  await expect(opened.getByRole("row", { name: "Email address" })).toHaveText("Email addresssam@example.comNone");
  await expect(opened).toContainText(/What was shownDelete the user sam@example\.com.*with an authenticator code.*Client address127\.0\.0\.1Browsernode/);
  const story = opened.getByRole("list", { name: "Related records" }).locator("> li");
  await expect(story).toContainText([/asha.* asked for approval to delete/, /ops.* voted for/, /pm.* voted for/, /approved the request by asha/, /deleted the user/]);
  await opened.getByText("Raw record").click();
  await expect(opened.locator("pre")).toContainText('"event": "action.delete_user"');
  await inspectScreen(page, "trail-opened");
  await opened.getByRole("link", { name: "Everything about sam@example.com" }).click();
  await expect(picker(page, "By or on")).toHaveValue("sam@example.com");

  await server.operate("erase", "usr_sam", "--yes");
  await open(page, "/users/usr_sam");
  await expect(title(page)).toHaveText("Erased user");
  await expect(await openRow(rows(page, "History").filter({ hasText: "deleted the user usr_sam Erased" }))).toContainText("Personal data has been erased");
  await expect(page.getByRole("main")).not.toContainText(/sam@|Sample/);
});

ruled("one request is one row across pages, a row for each of a list, and all its records when unfolded", async ({ page, server, team, signIn }) => {
  await team.setRules({ delete_user: {} });
  const call = deleting({ userIds: ["usr_sam", "usr_reviewer"] });
  await team.vote(await team.ask(call, "Both have left"), OPS);
  await edits(server, team.asker, 55);
  await team.ask(call);
  await signIn();
  await open(page, "/audit");
  const about = trail(page).filter({ hasText: /deleted? the|[“ ]Delete |to delete/ });
  await expect(about).toHaveCount(2);
  await press(page, "Show more");
  await expect(row(page, "created the user sam@example.com")).toBeVisible();
  await expect(about).toHaveText([/deleted the user.*Both have left/, /deleted the user.*Both have left/]);

  await what(page).selectOption("Every record, unfolded");
  await press(page, "Show more");
  await expect(about).toContainText(["deleted the user", "deleted the user", "approved the request", "voted for", "asked for approval"]);
  await expect(trail(page).filter({ hasText: "proved who they are" }).first()).toBeVisible();
});

ruled("a robot, a waiting request and an enrolment each have one row", async ({ page, server, team, signIn }) => {
  await team.deploy({ reason: "Friday" });
  await server.enrolTotp(await server.session("sam@example.com"));
  await signIn();
  await open(page, "/audit");
  await expect(trail(page).filter({ hasText: "authenticator app" })).toHaveText([/sam@example.com \(Sam Sample\) added an authenticator appProved with a password/]);
  await what(page).selectOption("Deploy");
  await expect(trail(page)).toHaveText([/The robot .+ asked for approval to carry out “Deploy .*production.*”Reason: “Friday”/]);
  await expect(await openRow(trail(page))).toContainText(/Paramsversion1\.4\.2.*Sent to.*ops@example/);
  await page.reload();
  await expect(what(page).locator("optgroup[label='Custom actions'] option:checked")).toHaveText("Deploy");
});

test("failures stand out, filters live in the address, and the chart reads only when it is open", async ({ page, server, signIn }) => {
  const [sam, admin] = [await server.session("sam@example.com"), await server.session()];
  for (const as of [sam, sam, admin]) await failProof(server, as);
  await server.guarded("POST", "/api/admin/change-role", { userId: "usr_tech", role: "pm" }, admin);
  await expect(server.call(...deleting({ userId: "usr_tech" }), sam)).rejects.toThrow("403");
  const charted = [];
  page.on("request", (request) => request.url().includes("event=REAUTH_SUCCESS") && charted.push(request));
  await signIn();
  await open(page, "/audit");
  await expect(row(page, "changed the role")).toContainText(/of tech@example.com .* from Technician to Project manager/);
  await expect(page.locator("tr.failure")).toHaveText([/^Refused sam.* was not allowed to delete/, /^Failed admin.*Tried a passwordThe answer was wrong/, /^Failed sam/, /^Failed sam/]);
  expect(charted).toEqual([]);
  await press(page, "Chart");
  await expect(page.getByRole("img", { name: "1 succeeded, 3 failed" })).toBeVisible();
  await expect(trail(page).first()).toBeInViewport();

  await what(page).selectOption("Failures and refusals");
  await expect(trail(page)).toHaveCount(4);
  await type(page, "Who", "sam");
  await expect(page.getByRole("option", { name: "sam@example.com" })).toBeVisible();
  await inspectScreen(page, "trail-picker");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("img", { name: "0 succeeded, 2 failed" })).toBeVisible();
  await page.reload();
  await expect(trail(page)).toHaveText([/sam@/, /sam@/, /sam@/]);
  await expect(picker(page, "Who")).toHaveValue("sam@example.com");
  await trail(page).first().getByRole("link", { name: "sam@example.com" }).click();
  await expect(title(page)).toHaveText("Sam Sample");
  await page.goBack();
  await expect(trail(page)).toHaveCount(3);
  await page.goBack();
  await expect(trail(page)).toHaveCount(4);
  await page.getByRole("link", { name: "Clear filters" }).click();
  await expect(row(page, "changed the role")).toBeVisible();
});

test("addresses with typed filters go on working, for deleted people too", async ({ page, server, signIn }) => {
  await server.guarded(...deleting({ userId: "usr_sam" }), await server.session());
  await signIn();
  await open(page, `/audit?event=action.delete_user&action=delete_user&actor=${ADMIN}&target=Sam@example.com&from=2020-01-01&to=2999-01-01`);
  await expect(trail(page)).toHaveText([/deleted the user sam@/]);
  await expect(page.getByLabel("From", { exact: true })).toHaveValue("2020-01-01");
  await expect(what(page).locator(":checked")).toHaveText("Delete user, action.delete_user");
  await inspectScreen(page, "trail-filtered");
  await open(page, "/audit?event=REAUTH_SUCCESS");
  await expect(trail(page)).toHaveText([/proved who they are/]);
  await open(page, "/audit?actor=nobody@example.com");
  await expect(page.getByRole("alert")).toContainText("No user has or had the address nobody@example.com.");
});

test.describe(() => {
  test.use({ timezoneId: "America/Los_Angeles" });

  test("days are the reader's own, and a preset counts back from now", async ({ page, context, server, signIn }) => {
    await server.advance(3 * 24 * 3600);
    await server.session("sam@example.com");
    await context.clock.install({ time: Date.now() + 3 * 24 * 3600 * 1000 });
    await signIn();
    await open(page, "/audit?target=usr_sam");
    await expect(trail(page)).toHaveCount(2);
    await page.getByLabel("When").selectOption("Last 24 hours");
    await expect(trail(page)).toHaveText([/signed in/]);
    await page.getByLabel("When").selectOption("Between dates");
    await type(page, "To", "2021-01-15");
    await expect(page.getByText("No records found")).toBeVisible();
    expect(new URL(page.url()).searchParams.get("to")).toBe("2021-01-16T07:59:59.999Z");
    await page.reload();
    await expect(page.getByLabel("To", { exact: true })).toHaveValue("2021-01-15");
  });
});

test("a change of settings shows only what differs", async ({ page, server, signIn }) => {
  await server.guarded("POST", "/api/stmp/settings", { otpTtlSeconds: 600 }, await server.session());
  await signIn();
  await open(page, "/audit?action=update_settings");
  await expect((await openRow(trail(page))).getByRole("row")).toHaveText(["FieldBeforeAfter", "Code life in seconds300600"]);
  await press(trail(page), "Details");
  await expect(page.locator(".opened")).toHaveCount(0);
});

test("exports all that matches, with users' text as text", async ({ page, server, signIn }) => {
  const eve = await server.account("eve@example.com", { name: "Zoë;=1+1" });
  const headers = { "user-agent": "=cmd|calc" };
  await fetch(`${server.url}/api/v1/auth/login`, { method: "POST", headers, body: JSON.stringify({ email: eve.email, password: PASSWORD }) });
  for (let number = 0; number < 105; number++) await server.call("PATCH", `/api/admin/users/${eve.id}`, { attributes: { note: `\u202e${number}` } }, eve);
  await signIn();
  await open(page, `/audit?actor=${eve.id}`);
  const text = await exported(page);
  const lines = text.trimEnd().split("\r\n");
  expect(lines[0]).toMatch(/^\ufefftime,sentence,failure,actor,/);
  expect(lines.filter((line) => line.includes("eve@example.com (Zoë;'=1+1) edited their own details"))).toHaveLength(105);
  expect(text).toContain(",'=cmd|calc,");
  expect(text).not.toMatch(/\u202e|admin@/);
  await expect(toast(page)).toContainText(`Exported ${lines.length - 1} audit records.`);
});

test("an export that fails half way or is stopped saves nothing, and a failed one can go on", async ({ page, server, signIn }) => {
  await edits(server, await server.session(), 105);
  const [saved, secondPage] = [[], /\/api\/admin\/audit.*cursor=/];
  page.on("download", (download) => saved.push(download));
  await signIn();
  await open(page, "/audit?event=user.updated");
  const held = new Promise((resolve) => page.route(secondPage, resolve, { times: 1 }));
  await press(page, "Export CSV");
  await expect(page.getByRole("dialog")).toContainText("100 audit records read so far");
  await inspectScreen(page, "export");
  await press(page, "Stop");
  await (await held).continue();

  await page.route(secondPage, (route) => route.abort(), { times: 1 });
  await press(page, "Export CSV");
  await expect(page.getByRole("alert")).toContainText("No file was saved. The server could not be reached.");
  expect(saved).toEqual([]);
  expect((await exported(page, "Try again")).match(/edited the details/g)).toHaveLength(105);
  expect(saved).toHaveLength(1);
});
