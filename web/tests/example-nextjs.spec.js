// examples/nextjs, built for production. Its pages have a cross-origin opener policy.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { press } from "./console.js";
import { blockPopups, enterCode, events, popupFrom, ROOT } from "./harness-apps.js";
import { DEPLOY, test } from "./harness-rules.js";
import { expect } from "./harness.js";

const EXAMPLE = join(ROOT, "examples/nextjs");
const NEXT = join(EXAMPLE, "node_modules/.bin/next");
const env = { NEXT_TELEMETRY_DISABLED: "1" };
const declared = JSON.parse(readFileSync(join(EXAMPLE, "countersign.json"), "utf8"));

test.use({ declared });
// One worker, and so one build.
test.describe.configure({ mode: "default" });
test.beforeAll(() => void execFileSync(NEXT, ["build"], { cwd: EXAMPLE, env: { ...process.env, ...env }, stdio: "pipe" }));

test.beforeEach(async ({ page, launch, appUrl }) => {
  await launch(NEXT, ["start", "--hostname", "127.0.0.1"], { cwd: EXAMPLE, env });
  expect((await page.goto(appUrl)).headers()["cross-origin-opener-policy"]).toBe("same-origin");
  await press(page, "Sign in as Sam");
  await expect(page.getByRole("heading")).toHaveCount(3);
});

const button = (page, name) => page.getByRole("button", { name });

test("a server action needs no retry, and only a refusal is shown", async ({ page, server }) => {
  const alert = page.getByRole("main").getByRole("alert");
  let popup = await popupFrom(button(page, "apollo by action"));
  await popup.getByRole("button", { name: "Cancel" }).click({ noWaitAfter: true });
  await expect(page.locator("form[aria-busy=true]")).toHaveCount(0);
  await expect(alert).toHaveCount(0);

  popup = await popupFrom(button(page, "apollo by action"));
  await Promise.all([popup.waitForEvent("close"), enterCode(popup, server)]);
  await expect(page.getByRole("heading")).toHaveText(["borealis", "cascade"]);

  popup = await popupFrom(button(page, "borealis by action"));
  await press(popup, "I did not start this: reject it");
  await expect(alert).toContainText("The request was rejected");
  expect(await events(server, "action.delete_project")).toHaveLength(1);
});

test("a route handler runs once for a double click", async ({ page, server, appUrl }) => {
  expect((await fetch(`${appUrl}/api/projects/apollo`, { method: "DELETE" })).status).toBe(401);
  const popup = await popupFrom({ page: () => page, click: () => button(page, "apollo by fetch").dblclick() });
  await enterCode(popup, server);
  await expect(page.getByText("Deleted apollo.")).toBeVisible();
  await page.reload();
  await expect(page.getByRole("heading")).toHaveText(["borealis", "cascade"]);
  expect(await events(server, "request.created")).toHaveLength(1);
});

test("a server action goes by a redirect if the pop-up is blocked", async ({ page, server }) => {
  await page.evaluate(() => (window.open = () => null));
  await button(page, "borealis by action").click();
  await enterCode(page, server);
  await expect(page.getByRole("heading")).toHaveText(["apollo", "cascade"]);
  await blockPopups(page);
  await page.reload({ waitUntil: "networkidle" });
  await button(page, "cascade by action").click();
  await enterCode(page, server);
  await expect(page.getByRole("heading")).toHaveText(["apollo"]);
});

test.describe("with a rule", () => {
  test.use({ declared: { ...declared, actions: { ...declared.actions, ...DEPLOY } }, rules: { delete_project: { approvers: ["usr_ops", "usr_pm"], required: 1 } } });

  test("a form says that it was sent for approval, and finishes when it is sent again", async ({ page, server, approvals }) => {
    await enterCode(await popupFrom(button(page, "apollo by action")), server);
    await expect(page.getByRole("main").getByRole("alert")).toContainText("Sent for approval.");
    await expect(page.getByRole("heading")).toHaveCount(3);
    await approvals.approve((await approvals.requests())[0].id);
    await button(page, "apollo by action").click();
    await expect(page.getByRole("heading")).toHaveText(["borealis", "cascade"]);
  });
});
