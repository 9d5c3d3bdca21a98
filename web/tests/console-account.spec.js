// What people do to their own account.
import { approve, confirm, open, press, proofDialog, signInByForm, title, toast, type } from "./console.js";
import { PASSWORD, expect, expectAccessible, test } from "./harness.js";

const SAM = "sam@example.com";
const NEW_PASSWORD = "copper meadow violin";

test("enrols an authenticator, shows recovery codes once, and uses both", async ({ page, server, signIn }) => {
  await signIn(SAM);
  await open(page, "/account");
  await press(page, "Set up app");
  await approve(page);
  await expect
    .poll(() => page.getByRole("img", { name: "QR code" }).evaluate((image) => image.naturalWidth))
    .toBeGreaterThan(0);
  await expectAccessible(page);
  const secret = await page.locator(".secret").textContent();
  await type(page, "Code from the app", await server.totp(secret));
  await press(page, "Finish");
  const shown = page.getByRole("dialog", { name: "Save your recovery codes" }).getByRole("listitem");
  await expect(shown).toHaveCount(10);
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  await expect(shown).toHaveCount(10);
  const [first] = await shown.allTextContents();
  await press(page, "I have saved them");
  await expect(page.getByText(first)).toHaveCount(0);

  await press(page, "Make new codes");
  await approve(page, await server.totp(secret), "Authenticator code");
  await expect(shown).toHaveCount(10);
  const renewed = await shown.allTextContents();
  expect(renewed).not.toContain(first);
  await press(page, "I have saved them");

  await page.getByRole("button", { name: /^Remove/ }).click();
  await press(page, "Use a recovery code");
  await approve(page, renewed[0], "Recovery code");
  await expect(page.getByRole("button", { name: "Set up app" })).toBeVisible();
});

test("enrols a passkey and confirms with it", async ({ page, signIn, authenticator }) => {
  await authenticator.verifies(true);
  await signIn(SAM);
  await open(page, "/account");
  await press(page, "Add passkey");
  await type(page, "Name", "Work laptop");
  await press(page, "Continue");
  await approve(page);
  await press(page, "I have saved them");
  await press(page, "Remove Work laptop");
  await expect(proofDialog(page)).toContainText("use your passkey");
  await confirm(page);
  await expect(toast(page)).toContainText("Work laptop is removed.");
  await expect(page.getByRole("button", { name: "Make new codes" })).toHaveCount(0);
});

test("changes the password and then the address", async ({ page, server, signIn }) => {
  await signIn(SAM);
  await open(page, "/account");
  await press(page, "Change password");
  await type(page, "Current password", PASSWORD);
  await type(page, "New password", NEW_PASSWORD);
  await press(page, "Save password");
  await approve(page);
  await expect(toast(page)).toContainText("Your password is saved.");

  await press(page, "Change address");
  await type(page, "New email address", "sam@example.org");
  await type(page, "Current password", NEW_PASSWORD);
  await press(page, "Send code");
  await approve(page, NEW_PASSWORD);
  await type(page, "Six-digit code", await server.mailed("sam@example.org"));
  await press(page, "Confirm address");
  await expect(page.getByRole("region", { name: "Profile" })).toContainText("sam@example.org");
  const { admin } = await server.call("POST", "/api/v1/auth/login", {
    email: "sam@example.org",
    password: NEW_PASSWORD,
  });
  expect(admin.id).toBe("usr_sam");
});

test("the demo account without a password sets one, with a code from the inbox in another tab", async ({
  page,
  context,
}) => {
  await open(page, "/account");
  await page.getByRole("button", { name: "google@example.com" }).click();
  await press(page, "Set a password");
  await type(page, "New password", NEW_PASSWORD);
  await press(page, "Save password");
  await expect(proofDialog(page)).toContainText("/inbox in another tab");
  const inbox = await context.newPage();
  await inbox.goto("/inbox");
  await approve(page, await inbox.getByText(/^\d{6}$/).textContent(), "Six-digit code");
  await expect(page.getByRole("button", { name: "Change password" })).toBeVisible();
});

test("ends one session, and then all", async ({ page, server, signIn }) => {
  const script = await server.session(SAM);
  await signIn(SAM);
  await open(page, "/account");
  await page.getByRole("button", { name: "End session" }).click();
  await expect(page.getByRole("button", { name: "End session" })).toHaveCount(0);
  await expect(server.call("GET", "/auth/me", undefined, script)).rejects.toThrow("401");
  const another = await server.session(SAM);
  await press(page, "Sign out everywhere");
  await expect(title(page)).toHaveText("Sign in");
  await expect(server.call("GET", "/auth/me", undefined, another)).rejects.toThrow("401");
});

test("suspends and deletes one's own account", async ({ page, server, signIn }) => {
  await signIn(SAM);
  await open(page, "/account");
  await press(page, "Suspend account");
  await press(page.getByRole("dialog"), "Suspend account");
  await approve(page);
  await expect(page.getByText("Your account is suspended.")).toBeVisible();
  await expect(server.session(SAM)).rejects.toThrow("account_suspended");

  await signIn("tech@example.com");
  await open(page, "/account");
  await press(page, "Delete account");
  await approve(page);
  await expect(page.getByText("Your account is deleted.")).toBeVisible();
  await expect(server.session("tech@example.com")).rejects.toThrow("invalid_credentials");
});

test("resets a password from the mail's link, which then is dead", async ({ page, server }) => {
  await open(page, "/");
  await page.getByRole("link", { name: "Forgot your password?" }).click();
  await expectAccessible(page);
  await type(page, "Email address", SAM);
  await press(page, "Send the link");
  await page.getByRole("link", { name: "Open the dev inbox" }).click();
  const link = await server.mailed(SAM, /http\S+#token=\w+/);
  await expect(page.getByRole("link", { name: link })).toBeVisible();
  await expectAccessible(page);

  await open(page, link);
  await type(page, "New password", "short");
  await press(page, "Set password");
  await expect(page.getByRole("alert")).toContainText("12 characters");
  await expectAccessible(page);
  await type(page, "New password", NEW_PASSWORD);
  await press(page, "Set password");
  await expect(page).toHaveURL("/sign-in");
  await signInByForm(page, SAM, NEW_PASSWORD);
  await expect(title(page)).toHaveText("Agencies");

  await page.goto(link);
  await expect(title(page)).toHaveText("This link does not work");
});
