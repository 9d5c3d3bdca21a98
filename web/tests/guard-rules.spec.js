// Both guards, for an action that has a rule.
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { createGuard, createKeyGuard } from "countersign-web/server";
import express from "express";

import { press, title } from "./console.js";
import { blockPopups, EMAIL, enterCode, popupFrom } from "./harness-apps.js";
import { test as base } from "./harness-rules.js";
import { expect, expectAccessible, PASSWORD, WEB } from "./harness.js";

const SENT = /Sent for approval\. Nothing has been done yet.*do this again/;

const PAGE = `<!doctype html><html lang="en"><title>Shop</title><link rel="icon" href="data:,"><main><h1>Shop</h1>
<form method="post" action="/deploy/form"><button>Send</button></form><button id="fetch">Fetch</button><output></output></main>
<script type="module">
import { approvedFetch, resumeFetch } from "/approval.js";
const show = async (response) => (document.querySelector("output").textContent = response.status + " " + (await response.text()));
document.querySelector("#fetch").onclick = () => approvedFetch("/deploy/" + (location.hash.slice(1) || "fetch"), { method: "POST" }).then(show);
resumeFetch({ strings: { sent: "Zur Freigabe gesendet.", close: "Gut" } }).then((response) => response && show(response));
</script>`;

const test = base.extend({
  /** The approvals with which the application's handler ran. */
  done: async ({ server, serve }, use) => {
    const done = [];
    const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => ({ id: 42, email: EMAIL, session: "one" }) });
    const app = express().get("/", (_req, res) => res.send(PAGE));
    app.get("/approval.js", (_req, res) => res.type("js").send(readFileSync(join(WEB, "approval/index.js"))));
    app.all("/deploy/:id", guard.express((req) => ({ action: "deploy", target: req.params.id })), (_req, res) => {
      done.push(res.locals.approval);
      res.send("<h1>Done</h1>");
    });
    await serve(app);
    await use(done);
  },
});

test("a plain form says that it was sent for approval, and is finished by sending it again", async ({ page, server, approvals, done, appUrl }) => {
  await page.goto(appUrl);
  await press(page, "Send");
  await enterCode(page, server);
  await press(page, "Back to Shop");
  for (let times = 0; times < 2; times++) {
    await page.waitForURL(`${appUrl}/deploy/form`);
    await expect(page.getByRole("main")).toContainText(SENT);
    await press(page, "Go back");
    await page.waitForURL(appUrl);
    if (times === 0) await press(page, "Send");
  }
  const requests = await approvals.requests();
  expect([requests, done]).toMatchObject([[{ status: "pending", waitingFor: "approvers" }], []]);

  await approvals.approve(requests[0].id);
  await press(page, "Send");
  await expect(title(page)).toHaveText("Done");
  expect(done).toMatchObject([{ requestId: requests[0].id, approvedBy: [{ email: EMAIL }, { email: "ops@example.com" }] }]);
});

test("`fetch` stops polling and leaves the request open, by pop-up and by redirect", async ({ page, server, approvals, done, appUrl }) => {
  const [output, notice] = [page.locator("output"), page.getByRole("dialog")];
  await page.goto(appUrl);
  await enterCode(await popupFrom(page.getByRole("button", { name: "Fetch" })), server);
  await expect(output).toContainText('403 {"error":"approval_pending"');
  // A copy of an earlier `approvedFetch` polls for as long as it is given a link.
  await expect(output).not.toContainText("/approve/");
  await expect(notice).toContainText(SENT);
  await expectAccessible(page);
  await press(notice, "Close");
  await approvals.approve((await approvals.requests())[0].id);
  await press(page, "Fetch");
  await expect(output).toHaveText("200 <h1>Done</h1>");
  await expect(page.locator("dialog")).toHaveCount(0);

  await blockPopups(page);
  await page.goto(`${appUrl}/?again#redirect`);
  await press(page, "Fetch");
  await enterCode(page, server);
  await press(page, "Back to Shop");
  await expect(notice).toContainText("Zur Freigabe gesendet.");
  await press(notice, "Gut");
  await approvals.reject((await approvals.requests()).find(({ target }) => target === "redirect").id);
  await press(page, "Fetch");
  await expect(output).toContainText('403 {"error":"approval_rejected"');
  expect(done).toHaveLength(1);
});

test("the session's guard passes on the reason and Countersign's answers, and gives the voters", async ({ server, approvals }) => {
  const admin = await server.session();
  const guard = createGuard({ baseUrl: server.url, expectUser: "countersign-only" });
  const authorization = `Bearer ${admin.accessToken}`;
  const token = async () => (await server.call("POST", "/api/auth-client/reauth/confirm", { password: PASSWORD }, admin)).reauthToken;
  const handler = guard.handler(() => ({ action: "deploy", target: "api" }), (_request, _context, approval) => Response.json(approval));
  const send = async (headers) => {
    const response = await handler(new Request("http://localhost/", { method: "POST", headers: { authorization, ...headers } }));
    return { status: response.status, ...(await response.json()) };
  };
  const action = guard.action(() => new Headers({ authorization }), (target) => ({ action: "deploy", target }), () => "done");

  expect(await send()).toMatchObject({ status: 401, challenge: { approval: { status: "needed" } } });
  const sent = await send({ "x-reauth-token": await token(), "x-approval-reason": encodeURIComponent("Zoë’s fix, 100%") });
  expect(sent).toMatchObject({ status: 403, error: "approval_required", request: { reason: "Zoë’s fix, 100%", waitingFor: "approvers" } });
  expect(await send()).toMatchObject({ status: 403, error: "approval_required", request: sent.request });
  await approvals.approve(sent.request.id);
  expect(await send({ "x-reauth-token": await token() })).toMatchObject({ status: 200, requestId: sent.request.id, approvedBy: [{ id: "usr_ops" }] });

  const asked = await action("7", await token(), "Zoë’s\nwish");
  expect(asked).toMatchObject({ ok: false, error: "approval_required", request: { reason: "Zoë’s\nwish" } });
  await approvals.reject(asked.request.id);
  expect(await action("7")).toMatchObject({ ok: false, error: "approval_rejected", request: { id: asked.request.id } });

  for (const userId of ["usr_ops", "usr_pm"]) await server.guarded("POST", "/api/admin/user-status", { userId, status: "deactivated" }, admin);
  expect(await send()).toMatchObject({ status: 409, error: "approvers_missing" });
});
