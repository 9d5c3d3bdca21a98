// The approval page and the page for one's factors.
import { press, title } from "./console.js";
import { EMAIL, enterCode, test } from "./harness-apps.js";
import { expect, expectAccessible } from "./harness.js";

const MARKUP = '<img src=x onerror="alert(1)">{email}';

test("opens in three requests, changes nothing, and keeps the ticket out of the address", async ({ page, server, ask }) => {
  const { request } = await ask({ params: { note: "Unused" } });
  const requested = [];
  page.on("request", (sent) => requested.push(sent.url()));
  await page.setViewportSize({ width: 320, height: 640 });
  const headers = (await page.goto(request.url, { waitUntil: "networkidle" })).headers();
  expect(requested).toHaveLength(3);
  expect(headers["content-security-policy"]).toContain("frame-ancestors 'none'");
  await expect(page).toHaveURL(request.url.split("#")[0]);
  await expect(title(page)).toHaveText("Shop asks for your approval");
  await expect(page.getByRole("main")).toContainText(/Delete the project 7.*NoteUnused.*cannot be undone.*Asked at \d.*just started/s);
  expect(await server.mail(EMAIL)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
  await expectAccessible(page);

  // A phone may reload the tab while its owner reads their mail.
  await press(page, "Email me a code");
  await expect(page.getByLabel("Six-digit code")).toBeFocused();
  await page.reload();
  await expect(page.getByRole("button", { name: "Delete project" })).toBeVisible();
  await expectAccessible(page);
  await enterCode(page, server, true);
  await expect(title(page)).toHaveText("Approved");
  expect((await ask({ params: { note: "Unused" } })).requestId).toBe(request.id);
  expect(await server.mail(EMAIL)).toHaveLength(1);
  await page.reload();
  await expect(title(page)).toHaveText("This has been done");
  await expectAccessible(page);
});

test("says how a request has ended, and what to do", async ({ page, server, ask, appUrl }) => {
  const open = async (target) => page.goto((await ask({ target, returnUrl: appUrl })).request.url);
  const says = async (heading, advice) => {
    await expect(title(page)).toHaveText(heading);
    await expect(page.getByRole("main")).toContainText(advice);
    await expectAccessible(page);
  };
  await open(1);
  await press(page, "I did not start this: reject it");
  await says("Rejected", "change your password in Shop");
  await expect(page.getByRole("button", { name: "Back to Shop" })).toBeVisible();
  expect((await ask({ target: 1 })).error).toBe("approval_rejected");

  await open(2);
  await press(page, "Email me a code");
  for (const guess of ["1", "2", "3"]) {
    await page.getByLabel("Six-digit code").fill(guess);
    await press(page, "Delete project");
    if (guess !== "3") await expect(page.getByRole("alert")).toHaveText("The code is wrong.");
  }
  await says("Too many wrong answers", "start again in Shop");

  await open(3);
  await expect(title(page)).toContainText("asks");
  await server.advance(600);
  await press(page, "Email me a code");
  await says("This request has expired", "Nothing was done");

  await page.goto((await ask({ target: 4 })).request.url.slice(0, -1));
  await says("This link no longer works", "Start again");
  await page.goto("/approve/req_1");
  await says("This link is incomplete", "Start again");
});

test("a passkey that is added on the page approves the next request", { tag: "@passkey" }, async ({ page, server, ask, authenticator }) => {
  await authenticator.verifies(true);
  await page.goto((await ask()).request.url);
  await press(page, "Add a passkey or an authenticator app");
  await press(page, "Add passkey");
  await press(page, "Continue");
  await enterCode(page, server, true);
  expect((await server.mail(EMAIL)).at(-1).text).toContain("Add a passkey");
  await press(page, "I have saved them");
  await expectAccessible(page);
  await press(page, "Back to the request");
  for (const target of [7, 8]) {
    if (target === 8) await page.goto((await ask({ target })).request.url);
    await expect(page.getByRole("main")).toContainText("use your passkey");
    await press(page, "Delete project");
    await expect(title(page)).toHaveText("Approved");
    expect((await ask({ target })).approvedBy[0].method).toBe("passkey");
  }
});

test("a link opens the person's factors in three requests, until it expires", async ({ page, server, ask }) => {
  await ask();
  const { url } = await server.call("POST", "/api/app/users/42/link", {}, { accessToken: server.key });
  const requested = [];
  page.on("request", (sent) => requested.push(sent.url()));
  await page.setViewportSize({ width: 320, height: 640 });
  await page.goto(url, { waitUntil: "networkidle" });
  expect(requested).toHaveLength(3);
  await expect(page.getByRole("main")).toContainText(`${EMAIL} at Shop`);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
  await expectAccessible(page);
  await press(page, "Set up app");
  await enterCode(page, server, true);
  await page.getByLabel("Code from the app").fill(await server.totp(await page.locator(".secret").textContent()));
  await press(page, "Finish");
  await press(page, "I have saved them");
  await server.advance(600);
  await press(page, "Make new codes");
  await expect(title(page)).toHaveText("This link no longer works");
});

test.describe(() => {
  test.use({ declared: { name: MARKUP, actions: { delete_project: { summary: "Delete {target}" } } } });

  test("an application's text stays text", async ({ page, ask }) => {
    await page.goto((await ask({ target: MARKUP, reason: MARKUP, params: { [MARKUP]: MARKUP } })).request.url);
    await expect(title(page)).toHaveText(`${MARKUP} asks for your approval`);
    await expect(page.locator("dd")).toHaveText([MARKUP, MARKUP, MARKUP, MARKUP]);
    await press(page, "Cancel");
    await expect(page.getByRole("main")).toContainText(`start again in ${MARKUP}`);
    await expect(page.locator("img")).toHaveCount(0);
  });
});
