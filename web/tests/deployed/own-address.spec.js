// The console of a stack that has no domain.
import { choose, confirm, open, proofDialog, row, signInByForm, title } from "../console.js";
import { ADMIN, PASSWORD, USERS, addPasskey, expect, test } from "./harness.js";

test("signs in, adds a passkey and deletes a user with it", async ({ page, authenticator }) => {
  await authenticator.verifies(true);
  await page.goto("/");
  await signInByForm(page, ADMIN, PASSWORD);
  await expect(title(page)).toHaveText("Users");
  await addPasskey(page);
  await open(page, "/users");
  await choose(page, USERS[0], "Delete user");
  await expect(proofDialog(page)).toContainText("use your passkey");
  await confirm(page);
  await expect(row(page, USERS[0])).toHaveCount(0);
});
