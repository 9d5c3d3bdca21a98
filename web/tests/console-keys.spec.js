// The console's page for keys, an application's users in its list, and the way in for a provider's users.
import { generateKeyPairSync, sign } from "node:crypto";

import { approve, choose, open, press, proofDialog, row, title, toast, type } from "./console.js";
import { EMAIL, test } from "./harness-apps.js";
import { expect, expectAccessible } from "./harness.js";

test("shows a new key once, with lines that work, and revokes it", async ({ page, server, signIn, ask }) => {
  await signIn();
  await open(page, "/keys");
  await press(page, "New key");
  await type(page, "Name", "Bank");
  await page.getByLabel("delete_project").check();
  await type(page, "Origins to return to", "https://bank.example.com/, http://localhost:3000\n");
  await expectAccessible(page);
  await press(page, "Make key");
  await expect(proofDialog(page)).toContainText("Make a key for Bank");
  await approve(page);
  const [, url, key] = (await page.locator("pre").textContent()).match(/^COUNTERSIGN_URL=(.*)\nCOUNTERSIGN_KEY=(.*)\n$/);
  await page.keyboard.press("Escape");
  await expectAccessible(page);
  await press(page, "I have saved it");
  await expect(row(page, "Bank")).toContainText(/https:\/\/bank\.example\.com.*Never/);
  Object.assign(server, { url, key });
  expect((await ask()).error).toBe("approval_required");

  await open(page, `/users?email=${EMAIL}`);
  await expect(row(page, "User of Bank")).toContainText("42");
  await open(page, "/keys");
  await expect(row(page, "Bank")).not.toContainText("Never");
  expect(await page.content()).not.toContain(key);
  await choose(page, "a key of Bank", "Revoke key");
  await approve(page);
  await expect(toast(page)).toContainText("revoked");
  expect((await ask()).error).toBe("unauthorized");
});

test.describe(() => {
  test.use({ serverEnv: ({ appUrl }, use) => use({ OIDC_ISSUER: appUrl, OIDC_AUDIENCES: "shop" }) });

  test("a provider's user is named, and then reaches their factors", async ({ page, server, serve, appUrl }) => {
    const { publicKey, privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
    await serve((_request, response) => response.end(JSON.stringify({ keys: [{ ...publicKey.export({ format: "jwk" }), kid: "1" }] })));
    const iat = Math.floor(Date.now() / 1000);
    const claims = { iss: appUrl, aud: "shop", sub: "ada", sid: "1", iat, exp: iat + 600, email: "ada@example.com", email_verified: true };
    const signed = [{ alg: "RS256", kid: "1" }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
    const accessToken = `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
    const { url } = await server.call("POST", "/auth/handoff", undefined, { accessToken });

    await open(page, url);
    await expect(page).toHaveURL("/handoff");
    await expect(page.getByRole("main")).toContainText("ada@example.com");
    expect(await page.context().cookies()).toEqual([]);
    await expectAccessible(page);
    await press(page, "Continue");
    await expect(title(page)).toHaveText("My account");
    await expect(page.getByRole("button", { name: "Add passkey" })).toBeVisible();
    await open(page, url);
    await expect(title(page)).toHaveText("This link does not work");
  });
});
