// What holds on every page: it is accessible, fits a phone, shows text as text, and says when it is empty or broken.
import { approve, choose, open, openRow, press, proofDialog, row, settled, title, toast, type, visit } from "./console.js";
import { inspectScreen } from "./harness-team.js";
import { expect, expectAccessible, test } from "./harness.js";

const PAGES = [
  "Users",
  "Agencies",
  "Gemini",
  "Audit log",
  "Outbox",
  "Mail templates",
  "Custom actions",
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
  await inspectScreen(page, "not-found");
  for (const name of PAGES) {
    await visit(page, name);
    await inspectScreen(page, name);
  }
  await page.setViewportSize({ width: 340, height: 700 });
  await press(page, "Menu");
  await inspectScreen(page, "menu");
  await visit(page, "Users");
});

test("every page offers to sign out", async ({ page, signIn }) => {
  await signIn();
  await open(page, "/");
  for (const name of PAGES) {
    await visit(page, name);
    await expect(page.getByRole("button", { name: "Sign out", exact: true })).toBeInViewport();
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
  await expectText(row(page, "deleted the agency"));
  const edit = await openRow(row(page, "edited their own details"));
  await expectText(edit.getByRole("table"));
  await expect(edit.locator("pre")).toContainText(JSON.stringify(MARKUP));
  await type(page, "Who", "eve");
  await expectText(page.getByRole("listbox"));
  await open(page, `/users/${eve.id}`);
  await expectText(title(page));
  await expectText(page.getByRole("region", { name: "Profile" }));
  for (const name of ["My account", "Dev inbox"]) {
    await visit(page, name);
    await expectText(page.getByRole("main"));
  }
});

test("long names and attributes leave every column its room", async ({ page, server, signIn }) => {
  const long = await server.account(`${"a".repeat(64)}@${"b".repeat(60)}.example.com`, { name: "W".repeat(200), role: "pm" });
  const attributes = { note: "words ".repeat(100) };
  await server.call("PATCH", `/api/admin/users/${long.id}`, { attributes }, long);
  await server.call("POST", "/api/admin/agencies", { name: "ش".repeat(200), attributes }, long);
  await signIn();
  for (const path of ["/users", "/agencies", "/audit", `/users/${long.id}`]) {
    await open(page, path);
    expect((await page.getByRole("cell").first().boundingBox()).width, path).toBeGreaterThan(250);
    await inspectScreen(page, `long${path.replaceAll("/", "-")}`);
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
  await press(page, "Chart");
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
