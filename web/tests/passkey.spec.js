// Passkeys in browsers whose WebAuthn differs from Chromium's own.
import { addPasskey, confirm, press, signInByForm, title } from "./console.js";
import { enterCode, test } from "./harness-apps.js";
import { expect } from "./harness.js";

/** Each runs in the page before its scripts do. */
const BROWSERS = {
  "Safari before 18.4": () => {
    delete PublicKeyCredential.parseCreationOptionsFromJSON;
    delete PublicKeyCredential.parseRequestOptionsFromJSON;
    delete PublicKeyCredential.prototype.toJSON;
  },

  /** It gives plain objects with the browser's prototypes, on which every inherited method throws. */
  "a password manager's extension": () => {
    const imitate = (real, fields) => Object.setPrototypeOf(fields, Object.getPrototypeOf(real));
    for (const method of ["create", "get"]) {
      const original = navigator.credentials[method].bind(navigator.credentials);
      navigator.credentials[method] = async (options) => {
        const credential = await original(options);
        const { id, rawId, type, response } = credential;
        const parts = {};
        for (const name in response) {
          if (response[name] instanceof ArrayBuffer) parts[name] = new Uint8Array(response[name]);
        }
        return imitate(credential, { id, rawId, type, response: imitate(response, parts) });
      };
    }
  },
};

for (const [name, imitateBrowser] of Object.entries(BROWSERS)) {
  test(`with ${name}, a passkey is added and used everywhere`, async ({ page, server, signIn, ask, authenticator }) => {
    await authenticator.verifies(true);
    await page.addInitScript(imitateBrowser);

    await signIn("sam@example.com");
    await addPasskey(page);
    await press(page, "Make new codes");
    await confirm(page);
    await press(page, "I have saved them");

    await server.guarded("POST", "/api/stmp/settings", { requireFactorAtSignIn: true }, await server.session());
    await page.context().clearCookies();
    await page.goto("/account");
    await signInByForm(page, "sam@example.com");
    await expect(title(page)).toHaveText("My account");

    await page.goto((await ask()).request.url);
    await press(page, "Add a passkey or an authenticator app");
    await press(page, "Add passkey");
    await press(page, "Continue");
    await enterCode(page, server, true);
    await press(page, "I have saved them");
    await press(page, "Back to the request");
    await press(page, "Delete project");
    await expect(title(page)).toHaveText("Approved");
    expect((await ask()).approvedBy[0].method).toBe("passkey");
  });
}
