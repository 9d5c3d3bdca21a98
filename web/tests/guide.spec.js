// docs/guide.md, followed in empty folders. It uses the guide's own ports, 3000, 8000 and 8700, and installs packages.
import { execFileSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

import { press, title } from "./console.js";
import { background, enterCode, events, popupFrom, ROOT, snippets, test as base } from "./harness-apps.js";
import { BINARY, expect, PASSWORD, Server } from "./harness.js";

const CREATE_NEXT_APP = "16.4.3";
const server = new Server("http://localhost:8700");

const test = base.extend({
  /** Terminals in an empty folder. What they make in the checkout, they make in a copy. */
  shell: async ({ scratch }, use) => {
    const [CHECKOUT, folder, running] = [join(scratch, "checkout"), join(scratch, "empty"), []];
    const filter = (path) => !["node_modules", "test-results"].includes(basename(path));
    for (const part of ["python", "web"]) cpSync(join(ROOT, part), join(CHECKOUT, part), { recursive: true, filter });
    mkdirSync(folder);
    const pins = { PIP_CONSTRAINT: join(ROOT, "python/requirements.txt"), npm_config_yes: "true", NEXT_TELEMETRY_DISABLED: "1" };
    const env = { ...process.env, ...pins, CHECKOUT, PATH: `${dirname(BINARY)}:${process.env.PATH}`, no_proxy: "localhost" };
    // As `npm test` leaves them, these would lead npm back to the checkout.
    for (const name of ["npm_config_local_prefix", "npm_config_prefix"]) delete env[name];
    const options = (within, more) => ({ cwd: join(folder, within), env: { ...env, ...more } });
    await use({
      path: (name) => join(folder, name),
      run: (script, within = "", more = {}) => execFileSync("bash", ["-ec", script], { ...options(within, more), encoding: "utf8", stdio: "pipe" }),
      start: (script, within = "") => running[running.push(background("bash", ["-ec", script], options(within))) - 1],
    });
    for (const program of running) await program.stop();
  },
});

test.describe.configure({ mode: "default", timeout: 400_000 });

const exportsOf = async (dev) => (await dev.prints(/^export COUNTERSIGN_URL=.*\nexport COUNTERSIGN_KEY=.*\n/m))[0];

/** One more is the actions file. */
function expectFewLines(...code) {
  expect(code.join("").split("\n").filter(Boolean).length + 1).toBeLessThanOrEqual(10);
}

test("a fresh Django project has a guarded delete", async ({ page, shell }) => {
  const [install, declare, code, serve, ...others] = snippets("guide.md", "Django");
  expect(others).toEqual([]);
  expectFewLines(code);
  shell.run(install.replace("createsuperuser", "createsuperuser --noinput"), "", { DJANGO_SUPERUSER_PASSWORD: PASSWORD });
  const pasted = await exportsOf(shell.start(declare));
  appendFileSync(shell.path("mysite/urls.py"), code);
  await shell.start(`. .venv/bin/activate\n${pasted}${serve}`).answersAt("http://localhost:8000/");

  await page.goto("http://localhost:8000/admin/");
  await page.getByLabel("Username").fill("sam");
  await page.getByLabel("Password").fill(PASSWORD);
  await press(page, "Log in");
  await expect(page).toHaveTitle(/Site administration/);
  await page.goto("http://localhost:8000/");
  await press(page, "Delete me");
  const users = () => shell.run(".venv/bin/python manage.py dumpdata auth.user");
  await expect(title(page)).toHaveText("My app asks for your approval");
  expect(users()).toContain("sam@example.com");
  await enterCode(page, server);
  await expect(page.locator("body")).toHaveText("Your account is deleted.");
  expect(users()).not.toContain("sam@example.com");
  expect(await events(server, "app_user.deleted")).toHaveLength(1);
});

test("a fresh Next.js project has a guarded delete, and the other snippets work beside it", async ({ page, shell }) => {
  const [install, declare, action, form, serve, ...others] = snippets("guide.md", "Next.js");
  expect(others).toEqual([]);
  expectFewLines(action, form);
  shell.run(install.replace("@latest", `@${CREATE_NEXT_APP}`));
  const pasted = await exportsOf(shell.start(declare, "shop"));
  writeFileSync(shell.path("shop/app/actions.ts"), action);
  writeFileSync(shell.path("shop/app/page.tsx"), form);
  await shell.start(pasted + serve, "shop").answersAt("http://localhost:3000/");

  await page.goto("http://localhost:3000/", { waitUntil: "networkidle" });
  await enterCode(await popupFrom(page.getByRole("button", { name: "Delete" })), server);
  await expect(page).toHaveURL("http://localhost:3000/?deleted=7");
  shell.run("npx tsc --noEmit", "shop");

  const curl = shell.start(pasted + snippets("guide.md", "Any other language")[0]);
  await page.goto((await curl.prints(/Send the person to (.*)\n/))[1]);
  await enterCode(page, server);
  await curl.prints(/^200 \{"action":"delete_project".*"keepFiles":true.*\n409$/m);

  writeFileSync(shell.path("shop/countersign.json"), snippets("apps.md", "The actions file")[0]);
  const apply = snippets("guide.md", "Going live")[0].replace("https://auth.example.com", server.url);
  expect(shell.run(apply, "shop", { ADMIN_EMAIL: "admin@example.com", ADMIN_PASSWORD: PASSWORD })).toContain("Applied refund.");
});
