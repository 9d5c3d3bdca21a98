// The approval page of a stack that has a domain.
import { press, title } from "../console.js";
import { expect, test } from "./harness.js";

const { REQUEST_URL, TOKEN } = process.env;

test("adds a passkey and approves with it", async ({ page, authenticator }) => {
  await authenticator.verifies(true);
  // In place of the dialog, which would mail a code.
  await page.addInitScript((token) => {
    const send = window.fetch;
    window.fetch = (request) => (request.url.endsWith("/factors/passkeys") && request.headers.set("x-reauth-token", token), send(request));
  }, TOKEN);
  await page.goto(REQUEST_URL);
  for (const name of ["Add a passkey or an authenticator app", "Add passkey", "Continue", "I have saved them", "Back to the request", "Approve"]) {
    await press(page, name);
  }
  await expect(title(page)).toHaveText("Approved");
});
