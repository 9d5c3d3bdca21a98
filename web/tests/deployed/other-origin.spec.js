// An adopter's page, on another origin than the stack's own domain.
import { approve, confirm, proofDialog } from "../console.js";
import { ADMIN, API_URL, APP_URL, PASSWORD, USERS, addPasskey, expect, test } from "./harness.js";

/** Resolves to the answer's body, or to the error's code or name. */
const call = (page, ...request) =>
  page.evaluate(
    ([baseUrl, request]) =>
      window
        .createClient({ baseUrl })
        .api(...request)
        .catch((error) => error.code ?? error.name),
    [API_URL, request],
  );

test("signs in, and deletes with a password and with the console's passkey", async ({ page, authenticator }) => {
  await authenticator.verifies(true);
  await page.goto(APP_URL);
  await call(page, "POST", "/auth/login", { email: ADMIN, password: PASSWORD });

  const remove = (method, userId, headers) => call(page, method, "/api/admin/delete-user", { userId }, headers);
  const repeated = page.waitForRequest((request) => "x-reauth-token" in request.headers());
  const first = remove("DELETE", USERS[0]);
  await expect(proofDialog(page)).toContainText("Delete the user user0@example.com");
  await approve(page, PASSWORD);
  expect(await first).toMatchObject({ id: USERS[0], deleted: true });
  const token = (await repeated).headers()["x-reauth-token"];
  expect(await remove("DELETE", USERS[0], { "x-reauth-token": token })).toBe("reauth_token_used");

  // The session that this page opened is the console's too.
  await addPasskey(page);
  await page.goto(APP_URL);
  const second = remove("POST", USERS[1]);
  await expect(proofDialog(page)).toContainText("use your passkey");
  await confirm(page);
  expect(await second).toMatchObject({ id: USERS[1], deleted: true });
});
