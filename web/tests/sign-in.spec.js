// A second factor at sign-in: on the console, and from a page of one's own.
import { addPasskey, approve, open, press, proofDialog, signInByForm, title, toast, type } from "./console.js";
import { inspect, test } from "./harness-client.js";
import { PASSWORD, expect } from "./harness.js";

const SAM = "sam@example.com";

const withAnApp = async (server) => server.enrolTotp(await server.session(SAM));

function signInsOf(page) {
  const sent = [];
  page.on("request", (request) => request.url().endsWith("/auth/login") && sent.push(request));
  return sent;
}

test("a password manager's code takes one step, and a wrong one costs one guess", async ({ page, server }) => {
  const [{ secret }, sent, dialog] = [await withAnApp(server), signInsOf(page), proofDialog(page)];
  await open(page, "/account");
  await signInByForm(page, SAM);
  const field = dialog.getByLabel("Authenticator code", { exact: true });
  await expect(field).toBeFocused();
  await expect(field).toHaveAttribute("autocomplete", "one-time-code");
  await inspect({ page, dialog }, "sign-in");

  const code = await server.totp(secret);
  await field.fill(String((Number(code) + 1) % 1e6).padStart(6, "0"));
  await expect(dialog.getByRole("alert")).toContainText("The code is wrong");
  await field.press("Enter");
  await expect(dialog.locator("[aria-disabled]")).toHaveCount(0);
  await field.fill(code);
  await expect(title(page)).toHaveText("My account");
  expect(sent).toHaveLength(3);

  await press(page, "Make new codes");
  await type(dialog, "Authenticator code", code);
  await dialog.locator("#cs-confirm").click();
  await expect(dialog.getByRole("alert")).toContainText("wait for the next code");
  await approve(page, await server.totp(secret), "Authenticator code");
});

test("a passkey takes one step, and can be tried again", { tag: "@passkey" }, async ({ page, context, signIn, authenticator }) => {
  await signIn(SAM);
  await addPasskey(page);
  await context.clearCookies();
  const sent = signInsOf(page);
  await open(page, "/account");
  await signInByForm(page, SAM);
  await expect(title(page)).toHaveText("My account");
  expect(sent).toHaveLength(2);

  await context.clearCookies();
  await authenticator.verifies(false);
  await open(page, "/account");
  await signInByForm(page, SAM);
  await expect(proofDialog(page).getByRole("alert")).toContainText("The passkey was not used");
  await authenticator.verifies(true);
  await press(proofDialog(page), "Sign in");
  await expect(title(page)).toHaveText("My account");
});

test("Cancel goes back to the form, and so does a lock", async ({ page, server }) => {
  await withAnApp(server);
  await open(page, "/");
  await signInByForm(page, SAM);
  await press(proofDialog(page), "Cancel");
  await expect(page.getByRole("alert")).toHaveText("");
  await press(page, "Sign in");
  await press(proofDialog(page), "Use a recovery code");
  for (const [typed, said] of [[" ", "Enter a code."], ...["a", "b", "c", "d"].map((typed) => [typed, "The recovery code is wrong"])]) {
    await type(proofDialog(page), "Recovery code", typed);
    await press(proofDialog(page), "Sign in");
    await expect(proofDialog(page).locator("[aria-disabled]")).toHaveCount(0);
    await expect(proofDialog(page).getByRole("alert")).toContainText(said);
  }
  await approve(page, "e", "Recovery code");
  await expect(page.getByRole("alert")).toContainText("Try again in 15 minutes");
});

test("a page of one's own gets bearer tokens with a recovery code", async ({ app, page, server }) => {
  const { recoveryCodes } = await withAnApp(server);
  await page.evaluate(async (credentials) => {
    const { signIn } = await import("/client/sign-in.js");
    window.settle(signIn(credentials, { bearer: true, strings: { summary: "Anmelden" } }));
    window.settle(signIn({ ...credentials, password: "wrong" }));
  }, { email: SAM, password: PASSWORD });
  await expect(app.dialog).toContainText("Anmelden");
  await app.button("Use a recovery code").click();
  await app.answer("Recovery code", recoveryCodes[0]);
  const [session, refusal] = await app.outcomes();
  expect((await server.call("GET", "/auth/me", undefined, session)).user.email).toBe(SAM);
  expect(refusal).toEqual({ error: "ApiError", code: "invalid_credentials" });
});

test("the settings page switches both on, and then tells its admin what is missing", async ({ page, server, signIn }) => {
  await server.guarded("POST", "/api/stmp/settings", { requireFactorAtSignIn: false }, await server.session());
  await signIn();
  await open(page, "/settings");
  await page.getByLabel("Ask for it at sign-in").check();
  await page.getByLabel("Admins must have one").check();
  await press(page, "Save changes");
  await expect(proofDialog(page)).toContainText("is signed out");
  await approve(page);
  await expect(toast(page)).toContainText("The settings are saved.");
  await page.getByLabel("Admins must have one").uncheck();
  await press(page, "Save changes");
  await expect(page.getByRole("alert")).toContainText("Add one to your account first.");
});

test("the form masks the password, and takes a pasted one", async ({ page }) => {
  await open(page, "/");
  const [address, password] = ["Email address", "Password"].map((label) => page.getByLabel(label, { exact: true }));
  await address.fill(PASSWORD);
  await address.press("ControlOrMeta+a");
  await address.press("ControlOrMeta+x");
  await password.press("ControlOrMeta+v");
  await expect(password).toHaveAttribute("type", "password");
  await address.fill(SAM);
  await press(page, "Sign in");
  await expect(title(page)).toHaveText("Agencies");
});
