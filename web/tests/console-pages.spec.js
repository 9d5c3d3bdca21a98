// What holds on every page: it is accessible, fits a phone, shows text as text, and says when it is empty or broken.
import { approve, choose, open, press, proofDialog, row, settled, title, toast, visit } from "./console.js";
import { expect, expectAccessible, test } from "./harness.js";

const PAGES = [
  "Users",
  "Agencies",
  "Gemini",
  "Audit log",
  "Outbox",
  "Mail templates",
  "Keys",
  "Approval rules",
  "Settings",
  "My account",
  "Dev inbox",
];
const MARKUP = `<img src=x onerror="alert(1)"><b>Eve</b>`;

test("every page passes axe and fits a phone", async ({ page, server, signIn }) => {
  await server.call("POST", "/auth/forgot-password", { email: "sam@example.com" });
  await signIn();
  await open(page, "/no-such-page");
  await expect(title(page)).toHaveText("Page not found");
  await expectAccessible(page);
  for (const name of PAGES) {
    await visit(page, name);
    await expectAccessible(page);
  }
  await page.setViewportSize({ width: 340, height: 700 });
  for (const name of PAGES) {
    await press(page, "Menu");
    await visit(page, name);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), name).toBeLessThanOrEqual(340);
  }
});

test("a name made of markup shows as text everywhere", async ({ page, server, signIn }) => {
  const eve = await server.account("eve@example.com", { name: MARKUP, role: "super_admin" });
  await server.call("PATCH", `/api/admin/users/${eve.id}`, { attributes: { [MARKUP]: MARKUP } }, eve);
  await server.call("POST", "/api/admin/agencies", { name: MARKUP }, eve);
  await server.call("POST", "/auth/forgot-password", { email: eve.email });
  async function expectText(place) {
    await expect(place).toContainText(MARKUP);
    await expect(page.locator("b, img[src=x]")).toHaveCount(0);
  }
  await signIn(eve.email);
  await open(page, "/users");
  await expectText(page.getByRole("banner"));
  await expectText(row(page, eve.email));
  await choose(page, eve.email, "Edit details");
  for (const label of ["Name", "Key", "Value"])
    await expect(page.getByLabel(label, { exact: true })).toHaveValue(MARKUP);
  await press(page, "Cancel");

  await visit(page, "Agencies");
  await expectText(page.getByRole("table"));
  await choose(page, MARKUP, "Transfer");
  await expectText(page.getByRole("dialog"));
  await press(page, "Cancel");
  await choose(page, MARKUP, "Delete agency");
  await expectText(proofDialog(page));
  await approve(page);
  await expectText(toast(page));

  await visit(page, "Audit log");
  await press(row(page, "user.updated"), "Details");
  await expect(page.getByRole("dialog")).toContainText(JSON.stringify(MARKUP));
  await press(page, "Close");
  for (const name of ["My account", "Dev inbox"]) {
    await visit(page, name);
    await expectText(page.getByRole("main"));
  }
});

test("an empty list says so", async ({ page, signIn }) => {
  await signIn();
  await open(page, "/users?email=nobody");
  await expect(page.getByText("No users found")).toBeVisible();
  for (const name of ["Outbox", "Dev inbox"]) {
    await visit(page, name);
    await expect(page.getByText("No mail yet")).toBeVisible();
  }
  await open(page, "/audit?event=REAUTH_FAILED");
  await expect(page.getByText("No records found")).toBeVisible();
  await expect(page.getByText("No re-authentications")).toBeVisible();
  await page.getByLabel("View as").selectOption("User");
  await expect(page.getByText("Viewing as User.")).toBeVisible();
  await visit(page, "Agencies");
  await expect(page.getByText("No agencies yet")).toBeVisible();
});

test("every page shows that it is loading, says when that fails, and can try again", async ({ page, signIn }) => {
  await signIn();
  await page.route("**/auth/me", (route) => route.abort(), { times: 1 });
  await page.goto("/no-such-page");
  await expect(page.getByRole("alert")).toContainText("The server could not be reached.");
  await press(page, "Try again");
  await settled(page);

  let answer;
  let outage;
  await page.route(/\/(api\/|dev\/mail)/, async (route) => {
    if (!outage) return route.fallback();
    await outage;
    await route.fulfill({ status: 503, json: { error: "unavailable", message: "The table is busy." } });
  });
  for (const name of PAGES) {
    outage = new Promise((resolve) => (answer = resolve));
    await page.getByRole("link", { name }).click();
    await expect(page.getByText("Loading…").first()).toBeVisible();
    answer();
    await settled(page);
    await expect(page.getByText("The table is busy.").first()).toBeVisible();
    if (name === "Users") await expectAccessible(page);
    outage = undefined;
    // The inbox asks again by itself.
    const retries = name === "Dev inbox" ? [] : await page.getByRole("button", { name: "Try again" }).all();
    for (const retry of retries.reverse()) await retry.click();
    await expect(page.getByText("The table is busy.")).toHaveCount(0);
    await settled(page);
  }
});

test("without the dev routes there are no demo accounts and no inbox", async ({ page }) => {
  await page.route("**/dev/accounts", (route) => route.fulfill({ status: 404 }));
  await open(page, "/inbox");
  await expect(title(page)).toHaveText("Sign in");
  await expect(page.getByText("Demo accounts")).toHaveCount(0);
});
