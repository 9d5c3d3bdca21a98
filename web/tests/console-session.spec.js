// Signing in and out, roles, and the end of a session.
import { choose, open, press, row, signInByForm, title, type, visit } from "./console.js";
import { expect, expectAccessible, test } from "./harness.js";

const links = (page) => page.getByRole("navigation").getByRole("link");
const warning = (page) => page.getByRole("dialog", { name: "Are you still there?" });

/** Moves the server's clock, and that of all the browser's tabs. */
async function pass({ server, context }, seconds) {
  await server.advance(seconds);
  await context.clock.fastForward(seconds * 1000);
}

test("signs in after a wrong password, and signs out in every tab", async ({ page, context }) => {
  await open(page, "/");
  await signInByForm(page, "ops@example.com", "not the password");
  await expect(page.getByRole("alert")).toContainText("password");
  await expectAccessible(page);
  await signInByForm(page, "ops@example.com");
  await expect(page).toHaveURL("/users");
  await expect(links(page)).toHaveText([
    "Users",
    "Agencies",
    "Gemini",
    "Audit log",
    "Outbox",
    "My account",
    "Dev inbox",
  ]);
  await expect(row(page, "admin@example.com").getByRole("button")).toHaveCount(0);
  await expect(row(page, "sam@example.com").getByRole("button")).toHaveCount(1);
  const other = await context.newPage();
  await open(other, "/agencies");
  await press(page, "Sign out");
  await expect(title(other)).toHaveText("Sign in");
  expect((await context.request.get("/auth/me")).status()).toBe(401);
});

test("someone who is not an admin gets fewer pages, actions and fields", async ({ page, signIn }) => {
  await signIn("pm@example.com");
  await open(page, "/users");
  await expect(page.getByText("Admin role required")).toBeVisible();
  await expect(links(page)).toHaveText(["Agencies", "My account", "Dev inbox"]);
  await expect(page.getByLabel("View as")).toHaveCount(0);
  await expectAccessible(page);
  await visit(page, "Agencies");
  await expect(row(page, "North Studio")).toContainText("hourly_rate");
  await expect(row(page, "North Studio")).not.toContainText("margin");
  await expect(page.getByRole("main").getByRole("button")).toHaveText(["New agency"]);
});

test("view-as narrows the console under a banner, until it is stopped", async ({ page, signIn }) => {
  await signIn();
  await open(page, "/agencies");
  await page.getByLabel("View as").selectOption("Technician");
  await expect(links(page)).toHaveCount(3);
  await page.reload();
  await expect(page.getByText("Viewing as Technician.")).toBeVisible();
  await expect(row(page, "North Studio")).toContainText("Oslo");
  await expect(row(page, "North Studio")).not.toContainText("hourly_rate");
  await expectAccessible(page);
  await press(page, "Stop viewing");
  await expect(row(page, "North Studio")).toContainText("margin");
  await expect(page.getByText("Viewing as")).toHaveCount(0);
});

test("an expired session returns to the same page and search", async ({ page, server, signIn }) => {
  await signIn();
  await open(page, "/users?email=sam");
  await server.advance(31 * 60);
  await choose(page, "sam@example.com", "Delete user");
  await expect(page.getByText("Your session has ended.")).toBeVisible();
  await signInByForm(page, "admin@example.com");
  await expect(page.locator("tbody tr")).toHaveText([/sam@example.com/]);
  await expect(page).toHaveURL("/users?email=sam");
});

test("warns two minutes before the idle limit, stays on request, and then ends with the server", async ({
  page,
  context,
  server,
  signIn,
}) => {
  await context.clock.install();
  await signIn();
  await open(page, "/gemini");
  await pass({ server, context }, 26 * 60);
  await expect(warning(page)).toBeHidden();
  await pass({ server, context }, 90);
  await expect(warning(page)).toContainText(/ends in (2:00|1:\d\d)/);
  await expectAccessible(page);
  await press(page, "Stay signed in");
  await expect(warning(page)).toBeHidden();

  await pass({ server, context }, 28 * 60);
  await press(page, "Stay signed in");
  await expect(warning(page)).toBeHidden();
  await expect(title(page)).toHaveText("Gemini");

  await pass({ server, context }, 30 * 60);
  await expect(page.getByText("after 30 minutes without activity")).toBeVisible();
  expect((await context.request.post("/auth/refresh", { headers: { origin: server.url } })).status()).toBe(401);
});

test("work in another tab, or typing, holds off the warning", async ({ page, context, server, signIn }) => {
  await context.clock.install();
  await signIn();
  await open(page, "/gemini");
  await pass({ server, context }, 28 * 60);
  await expect(warning(page)).toBeVisible();
  const other = await context.newPage();
  await open(other, "/agencies");
  await expect(warning(page)).toBeHidden();
  await other.close();

  await pass({ server, context }, 20 * 60);
  const keptAlive = page.waitForResponse((response) => response.url().endsWith("/auth/me") && response.ok());
  await page.getByLabel("Model").press("g");
  await (await keptAlive).finished();
  await pass({ server, context }, 20 * 60);
  await page.getByLabel("Model").clear();
  await visit(page, "Agencies");
  await expect(row(page, "North Studio")).toBeVisible();
});

test("a remembered session has no idle limit", async ({ page, context, server }) => {
  await context.clock.install();
  await open(page, "/gemini");
  await page.getByLabel("Remember me").check();
  await signInByForm(page, "admin@example.com");
  await type(page, "Model", "gemini");
  await pass({ server, context }, 2 * 60 * 60);
  await page.getByLabel("Model").clear();
  await visit(page, "Users");
  await expect(row(page, "sam@example.com")).toBeVisible();
});
