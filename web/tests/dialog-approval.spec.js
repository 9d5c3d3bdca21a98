// The client and the dialog when a rule holds an action back.
import { join } from "node:path";

import { DELETE_SAM, test as base, inspect } from "./harness-client.js";
import { ADMIN, ASKER, OPS, PM, withRules } from "./harness-team.js";
import { WEB, expect } from "./harness.js";

const test = withRules(base);
const HELD_BACK = { error: "ApiError", code: "approval_required" };
const REASON = "Left – 100% sure, café 日本";

const reasons = (app) => app.sent(DELETE_SAM[1]).map((request) => request.headers()["x-approval-reason"]);

test("the dialog says where it will go, takes a reason, and says once that it was sent", async ({ app, page, team, signIn }) => {
  await signIn(ASKER);
  await app.start();
  await expect(app.dialog).toContainText(`This will be sent for approval to ${ADMIN}, ${OPS}, ${PM}. 1 must approve.`);
  await expect(app.confirm).toHaveText("Send for approval");
  await app.field("Reason (optional)").fill(REASON);
  await inspect(app, "needs-approval");
  await app.answer();
  expect(await app.outcomes()).toEqual([HELD_BACK]);
  await expect(app.dialog).toHaveAccessibleName("Sent for approval");
  await expect(app.dialog).toContainText(`Nothing is done yet. It was sent to ${ADMIN}, ${OPS}, ${PM}.`);
  await inspect(app, "sent-for-approval");
  await app.button("Close").click();
  await expect(app.go).toBeFocused();

  const request = await page.evaluate((call) => window.client.api(...call).catch((error) => error.request), DELETE_SAM);
  expect(request).toMatchObject({ status: "pending", reason: REASON });
  await expect(app.dialog).toHaveCount(0);

  await team.vote(request);
  await app.go.click();
  await expect(app.dialog).toContainText("This has been approved.");
  await expect(app.field("Reason (optional)")).toBeHidden();
  await expect(app.confirm).toHaveText("Delete user");
  await app.answer();
  await app.expectSamDeleted();
  expect(reasons(app)).toEqual([undefined, encodeURIComponent(REASON), undefined, undefined, undefined]);
});

test("fetch gives the 403 of a request that is pending already, and a new page says so in its own words", async ({ app, page, team, signIn }) => {
  await team.ask(DELETE_SAM);
  await signIn(ASKER);
  await app.open({ strings: { pendingTitle: "Zur Freigabe gesendet", pending: "{count} von {approvers}" } });
  const status = await page.evaluate(([method, path, body]) => window.client.fetch(path, { method, body: JSON.stringify(body) }).then((answer) => answer.status), DELETE_SAM);
  expect(status).toBe(403);
  await expect(app.dialog).toHaveAccessibleName("Zur Freigabe gesendet");
  await expect(app.dialog).toContainText(`1 von ${ADMIN}`);
  expect(app.requests).toHaveLength(1);
});

test("the first release's client opens one dialog, fails with the code, and does nothing", async ({ app, page, team, signIn }) => {
  const served = [];
  await page.route("/client/*", (route) => {
    served.push(route.request().url().split("/").pop());
    return route.fulfill({ path: join(WEB, "../tests/data/client-1", served.at(-1)) });
  });
  await signIn(ASKER);
  await app.open();
  expect(served).toContain("dialog.js");
  await app.start();
  await expect(app.confirm).toHaveText("Confirm");
  await app.answer();
  expect(await app.outcomes()).toEqual([HELD_BACK]);
  await app.go.click();
  expect(await app.outcomes()).toEqual([HELD_BACK]);
  await expect(app.dialog).toHaveCount(0);
  expect(app.sent(DELETE_SAM[1])).toHaveLength(3);
  expect((await team.read("/api/requests")).items).toMatchObject([{ status: "pending", target: "usr_sam" }]);
  expect((await team.read("/api/admin/users/usr_sam")).status).toBe("active");
});
