// examples/express, started as its reader starts it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";

import { test as base, expect, expectAccessible, PASSWORD, WEB } from "./harness.js";

const test = base.extend({
  serverEnv: ({ port }, use) => use({ ALLOWED_ORIGINS: `http://localhost:${port}` }),

  app: async ({ server, port }, use) => {
    const env = { ...process.env, COUNTERSIGN_URL: server.url, PORT: String(port) };
    // In a group of its own, so that npm's children end with it.
    const child = spawn("npm", ["start", "--silent"], { cwd: join(WEB, "../examples/express"), env, detached: true });
    const [log, closed] = [text(child.stderr), once(child, "close")];
    const { value: line } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
    if (!line) throw new Error(`The example did not start. Has \`npm ci\` been run in it? ${await log}`);
    await use(`http://localhost:${port}`);
    process.kill(-child.pid);
    await closed;
  },
});

test("the Express example deletes a project only after the dialog", async ({ app, page, server }) => {
  const [status, dialog] = [page.locator("#status"), page.getByRole("dialog")];
  const press = (name) => page.getByRole("button", { name }).click();
  const projects = async () => (await fetch(`${app}/api/projects`)).json();
  const signIn = async (email) => {
    await page.getByLabel("Email").fill(email);
    await page.getByLabel("Password").fill(PASSWORD);
    await press("Sign in");
    await expect(status).toHaveText(`Signed in as ${email}.`);
  };

  await page.goto(app);
  await press("Delete apollo");
  await expect(status).toHaveText("Sign in first.");
  await signIn("sam@example.com");
  await press("Delete apollo");
  await expect(status).toContainText("lacks the permission");
  await expectAccessible(page);

  await signIn("pm@example.com");
  await press("Delete apollo");
  await press("Cancel");
  await expect(status).toHaveText("Nothing was deleted.");
  expect(await projects()).toContain("apollo");

  // The guard passes `token_expired` on, and the client refreshes.
  await server.advance(900);
  await press("Delete apollo");
  await expect(dialog).toContainText("Delete the project apollo");
  await dialog.getByLabel("Password").fill(PASSWORD);
  await dialog.getByRole("button", { name: "Delete project" }).click();
  await expect(status).toHaveText("pm@example.com deleted apollo.");
  await expect(page.getByRole("listitem")).toHaveCount(2);
  expect(await projects()).toEqual(["borealis", "cascade"]);
});
