import { CONFIRM, inspect, test } from "./harness-client.js";
import { canBeDark, expect, PASSWORD } from "./harness.js";

const CODE = "Six-digit code";
const WRONG = "not the password";
const SUMMARY = "Delete the user sam@example.com";

async function answerWrongly(app, label, value) {
  await app.answer(label, value);
  await expect(app.field(label)).toHaveAttribute("aria-invalid", "true");
}

async function enrolPasskey(app) {
  await app.start(["POST", "/api/auth-client/factors/passkeys"]);
  await app.answer();
  const [{ publicKey }] = await app.outcomes();
  await app.page.evaluate(async (options) => {
    const passkey = await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) });
    await window.client.api("POST", "/api/auth-client/factors/passkeys/confirm", { passkey });
  }, publicKey);
}

test("a password, by keyboard alone, in a form that password managers know", async ({ app, page }) => {
  await app.wire();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect(app.field()).toBeFocused();
  await expect(app.dialog).toHaveAccessibleName("Confirm it’s you");
  await expect(app.dialog).toHaveAccessibleDescription(SUMMARY);
  await expect(app.dialog).not.toContainText("Google");
  await expect(page.locator("form [autocomplete=username]")).toHaveValue("admin@example.com");
  await expect(page.locator("form [type=password][autocomplete=current-password]")).toBeFocused();
  await inspect(app, "password");

  for (const name of ["Cancel", "Delete user", "Email me a code"]) {
    await page.keyboard.press("Tab");
    await expect(app.button(name)).toBeFocused();
  }
  await app.field().pressSequentially(PASSWORD);
  await page.keyboard.press("Enter");
  await app.expectSamDeleted();
  await expect(app.go).toBeFocused();
});

test("an empty password is not sent, and a wrong one signs nobody out", async ({ app }) => {
  await app.start();
  await app.answer("Password", "");
  await answerWrongly(app, "Password", WRONG);
  await expect(app.field()).toBeFocused();
  await expect(app.field()).toHaveAccessibleDescription(/password/i);
  await inspect(app, "wrong");
  expect(app.sent(CONFIRM)).toHaveLength(1);

  await app.answer();
  await app.expectSamDeleted();
  expect(await app.signOuts()).toBe(0);
  expect(app.sent("/auth/refresh")).toEqual([]);
});

test("Enter, pressed twice, costs one guess", async ({ app }) => {
  const release = await app.hold(CONFIRM);
  await app.start();
  await app.field().fill(WRONG);
  await app.field().press("Enter");
  await app.field().press("Enter");
  release();
  await expect(app.field()).toHaveAttribute("aria-invalid", "true");
  expect(app.sent(CONFIRM)).toHaveLength(1);
});

test("the end of the double click that opened the dialog presses nothing in it", async ({ app, page, browserName }) => {
  await app.start();
  await expect(app.field()).toBeFocused();
  await app.button("Cancel").hover();
  // Firefox's driver counts clicks by the time between them, and cannot be told.
  if (browserName === "firefox") await app.button("Cancel").dispatchEvent("click", { detail: 2 });
  else {
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
  }
  await expect(app.field()).toBeFocused();
});

test("someone with Google and a password is told which is meant", async ({ app, signIn }) => {
  await signIn("ops@example.com");
  await app.start();
  await expect(app.field()).toHaveAccessibleDescription("Enter your password for this site, not your Google password.");
  await inspect(app, "hint");
});

test("switching to a mailed code and back mails one code, and carries no text over", async ({ app, server }) => {
  await app.start();
  await app.field().fill(PASSWORD);
  await app.button("Email me a code").click();
  await expect(app.field(CODE)).toHaveValue("");
  await expect(app.field(CODE)).toBeFocused();
  await app.button("Use your password").click();
  await app.button("Email me a code").click();
  await app.answer(CODE, await server.mailed("admin@example.com"));
  await app.expectSamDeleted();
  expect(app.sent("/api/auth-client/reauth/request")).toHaveLength(1);
});

test("a code is mailed at once to someone without a password, and can be sent again", async ({ app, server, signIn }) => {
  const email = "google@example.com";
  await signIn(email);
  await app.start();
  await expect(app.field(CODE)).toHaveAccessibleDescription(`We sent a code to ${email}.`);
  await expect(app.field(CODE)).toHaveAttribute("autocomplete", "one-time-code");
  await expect(app.field(CODE)).toHaveAttribute("inputmode", "numeric");
  const first = await server.mailed(email);
  await app.field(CODE).fill(first);
  await inspect(app, "code");

  await server.advance(301);
  await app.confirm.click();
  await expect(app.alert).toContainText("expired");
  await app.button("Send a new code").click();
  await expect(app.field(CODE)).toHaveAccessibleDescription(`We sent a new code to ${email}.`);
  await expect.poll(() => server.mail(email)).toHaveLength(2);
  await app.answer(CODE, await server.mailed(email));
  await app.expectSamDeleted();
});

test("email confirmation, chosen while the code is still being mailed", async ({ app, signIn }) => {
  await signIn("google@example.com");
  const release = await app.hold("/api/auth-client/reauth/request");
  await app.start();
  await app.button("Type your email address").click();
  release();
  await expect(app.field("Your email address")).toBeFocused();
  await inspect(app, "address");
  await answerWrongly(app, "Your email address", "other@example.com");
  await app.answer("Your email address", "google@example.com");
  await app.expectSamDeleted();
});

test("email confirmation is not offered where it is too weak", async ({ app, signIn }) => {
  await signIn("google@example.com");
  await app.start(["POST", "/api/auth-client/factors/totp"]);
  await expect(app.dialog.getByRole("group").getByRole("button")).toHaveText(["Send a new code"]);
});

test("an authenticator app, added while the dialog was open, takes the password's place", async ({ app, server }) => {
  await app.start();
  await expect(app.field()).toBeVisible();
  const { secret } = await server.enrolTotp(await server.session());
  await app.answer();
  await expect(app.field("Authenticator code")).toHaveAttribute("autocomplete", "one-time-code");
  await app.answer("Authenticator code", await server.totp(secret));
  await app.expectSamDeleted();
});

test("a recovery code", async ({ app, server }) => {
  const { recoveryCodes } = await server.enrolTotp(await server.session());
  await app.start();
  await expect(app.dialog.getByRole("group").getByRole("button")).toHaveText(["Use a recovery code"]);
  await inspect(app, "totp");
  await app.button("Use a recovery code").click();
  await inspect(app, "recovery");
  await app.answer("Recovery code", recoveryCodes[0]);
  await app.expectSamDeleted();
});

test("a passkey, after one try that the device refuses", { tag: "@passkey" }, async ({ app, authenticator }) => {
  await enrolPasskey(app);
  await app.start();
  await expect(app.confirm).toBeFocused();
  await inspect(app, "passkey");

  await authenticator.verifies(false);
  await app.confirm.click();
  await expect(app.alert).toHaveText("The passkey was not used. Try again.");
  await inspect(app, "passkey-failed");

  await authenticator.verifies(true);
  await app.confirm.click();
  await app.expectSamDeleted();
});

test("a block counts down, and then lets the person try again", async ({ app, page, server }) => {
  await app.start();
  for (let guess = 0; guess < 5; guess++) await answerWrongly(app, "Password", WRONG);
  await page.clock.setFixedTime(0);
  await app.answer();
  await expect(app.alert).toHaveText(/^Too many failed attempts\. Try again in (15:00|14:\d\d)\.$/);
  await expect(app.confirm).toBeDisabled();
  await expect(app.button("Email me a code")).toBeHidden();
  await inspect(app, "blocked");

  await page.clock.setFixedTime(600_000);
  await expect(app.dialog.getByRole("timer")).toHaveText(/in (5:00|4:\d\d)\./);
  await server.advance(900);
  await page.clock.setFixedTime(900_000);
  await expect(app.alert).toHaveText("");
  await app.answer();
  await app.expectSamDeleted();
});

test("the lower limit on mailed codes leaves the password usable", async ({ app, server }) => {
  await server.guarded("POST", "/api/stmp/settings", { otpMaxAttempts: 1 }, await server.session());
  await app.start();
  await app.button("Email me a code").click();
  await answerWrongly(app, CODE, String((Number(await server.mailed("admin@example.com")) + 1) % 1e6).padStart(6, "0"));
  await app.confirm.click();
  await expect(app.confirm).toBeDisabled();
  await app.button("Use your password").click();
  await app.answer();
  await app.expectSamDeleted();
});

test("only an admin can confirm where the admin role is required", async ({ app, page, signIn }) => {
  const ask = () => page.evaluate(() => window.settle(window.client.reauthenticate({}, { admin: true })));
  await ask();
  await app.answer();
  expect(await app.outcomes()).toEqual([expect.stringMatching(/^[\da-f-]{36}$/)]);

  await signIn("sam@example.com");
  await ask();
  await expect(app.alert).toContainText("Admin role required");
  await expect(app.confirm).toBeDisabled();
  await expect(app.field()).toBeHidden();
  await expect(app.button("Cancel")).toBeFocused();
  await inspect(app, "not-admin");
  await page.keyboard.press("Enter");
  expect(await app.outcomes()).toEqual([{ error: "ReauthCancelledError" }]);
});

test("an account without a method is told so", async ({ app, server, signIn }) => {
  const admin = await server.session();
  await server.guarded("POST", "/api/stmp/events", { eventKey: "reauthentication", active: false }, admin);
  await server.account("none@example.com", { password: null });
  await signIn("none@example.com");
  await app.start(["POST", "/api/auth-client/factors/totp"]);
  await expect(app.alert).toContainText("no way to confirm");
  await expect(app.confirm).toBeDisabled();
  await inspect(app, "no-method");
});

test("a failed detection can be tried again", async ({ app, page }) => {
  await page.route("/api/auth-client/reauth", (route) => route.abort(), { times: 1 });
  await page.evaluate(() => window.settle(window.client.reauthenticate({ summary: "Something without a detection" })));
  await expect(app.alert).toContainText("could not be reached");
  await inspect(app, "offline");

  const release = await app.hold("/api/auth-client/reauth");
  await app.confirm.click();
  await expect(app.dialog.getByRole("status")).toHaveText("One moment…");
  await inspect(app, "loading");
  release();
  await app.answer();
  expect(await app.outcomes()).toEqual([expect.stringMatching(/^[\da-f-]{36}$/)]);
});

test("markup in the summary stays text, and a long one wraps", async ({ app, server }) => {
  const name = `<img src=x onerror=alert(1)>${"w".repeat(120)}`;
  const { id } = await server.call("POST", "/api/admin/agencies", { name }, await server.session());
  await app.start(["DELETE", `/api/admin/agencies/${id}`]);
  await expect(app.dialog).toContainText(name);
  await expect(app.dialog.locator("img")).toHaveCount(0);
  await inspect(app, "long");
});

test("strings replace labels, hints and the server's messages", async ({ app }) => {
  const strings = { title: "<b>Bestätigen</b>", password: "Passwort", passwordHint: "Für {email}", invalid_credentials: "Falsch." };
  await app.open({ strings });
  await app.start();
  await expect(app.dialog).toHaveAccessibleName(strings.title);
  await answerWrongly(app, "Passwort", WRONG);
  await expect(app.field("Passwort")).toHaveAccessibleDescription("Für admin@example.com Falsch.");
});

test("the dialog follows the colour scheme and its variables, and not the page's other rules", async ({ app, page }) => {
  await app.start();
  await expect(app.dialog).toHaveCSS("background-color", "rgb(255, 255, 255)");
  if (canBeDark(page)) await page.emulateMedia({ colorScheme: "dark" });
  else await app.dialog.evaluate((dialog) => dialog.style.setProperty("color-scheme", "dark"));
  await expect(app.dialog).toHaveCSS("background-color", "rgb(23, 27, 34)");

  await app.dialog.evaluate((dialog) => {
    dialog.style.removeProperty("color-scheme");
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`:root { --countersign-accent: rgb(1, 2, 3); --countersign-danger: rgb(4, 5, 6); --countersign-radius: 3px; --countersign-color-scheme: light }
      body button:not(.plain) { border-radius: 40px; text-transform: uppercase }`);
    document.adoptedStyleSheets.push(sheet);
  });
  await expect(app.dialog).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await expect(app.button("Email me a code")).toHaveCSS("color", "rgb(1, 2, 3)");
  await expect(app.confirm).toHaveCSS("background-color", "rgb(4, 5, 6)");
  await expect(app.confirm).toHaveCSS("border-radius", "3px");
  await expect(app.confirm).toHaveCSS("text-transform", "none");
});
