import { CONFIRM, DELETE_SAM, test } from "./harness-client.js";
import { expect, PASSWORD } from "./harness.js";

const DELETE = DELETE_SAM[1];
const ACCESS_TOKEN_SECONDS = 900;
const CANCELLED = { error: "ReauthCancelledError" };

const useBearer = (page, session) =>
  page.evaluate((session) => {
    window.client = window.countersign.createClient({
      getToken: async () => session.accessToken,
      async refresh() {
        const body = JSON.stringify({ refreshToken: session.refreshToken });
        session = await (await fetch("/api/v1/auth/refresh", { method: "POST", body })).json();
      },
    });
  }, session);

test("a guarded call is repeated once, with a token bound to the challenge and stored nowhere", async ({ app, page, context }) => {
  await app.start();
  await app.answer();
  await app.expectSamDeleted();

  expect(app.sent(CONFIRM).map((request) => request.postDataJSON())).toEqual([
    { password: PASSWORD, action: "delete_user", target: "usr_sam", params: {}, basis: [expect.any(String)] },
  ]);
  const tokens = app.sent(DELETE).map((request) => request.headers()["x-reauth-token"]);
  expect(tokens).toEqual([undefined, expect.stringMatching(/^[\da-f-]{36}$/)]);
  const kept = await page.evaluate(async () => [localStorage.length, sessionStorage.length, (await indexedDB.databases()).length]);
  expect(kept).toEqual([0, 0, 0]);
  expect(JSON.stringify([await context.cookies(), await page.content(), page.url()])).not.toContain(tokens[1]);
});

test("fetch takes a Request, and resolves to the repeat's Response", async ({ app, page }) => {
  await page.evaluate(([method, path, body]) => {
    const request = new Request(path, { method, body: JSON.stringify(body) });
    window.settle(window.client.fetch(request).then((response) => response.json()));
  }, DELETE_SAM);
  await app.answer();
  await app.expectSamDeleted();
});

test("another refusal opens no dialog", async ({ app, signIn }) => {
  await signIn("pm@example.com");
  await app.start();
  expect(await app.outcomes()).toEqual([{ error: "ApiError", code: "forbidden" }]);
  expect(app.requests).toHaveLength(1);
  expect(await app.signOuts()).toBe(0);
});

for (const [place, holding] of Object.entries({
  header: (token) => [...DELETE_SAM, { "x-reauth-token": token }],
  body: (reauthToken) => ["POST", DELETE, { ...DELETE_SAM[2], reauthToken }],
})) {
  test(`an expired re-authentication token in the ${place} is replaced`, async ({ app, page, server }) => {
    await page.evaluate(() => window.settle(window.client.reauthenticate()));
    await app.answer();
    const [token] = await app.outcomes();
    await server.advance(301);
    await app.start(holding(token));
    await app.answer();
    await app.expectSamDeleted();
    const repeat = app.sent(DELETE).at(-1);
    expect(JSON.stringify([repeat.headers(), repeat.postData()])).not.toContain(token);
  });
}

test("a long number is shown, bound, repeated and answered with every digit", async ({ app, page, server }) => {
  await server.guarded("POST", "/api/stmp/settings", { customActions: { pay: { permission: null, summary: "Pay" } } }, await server.session());
  await page.evaluate(() => {
    const params = { sim: 89441000301234567891n, rate: new window.countersign.LongNumber("0.10000000000000000001"), count: 1.5 };
    const paid = window.client.api("POST", "/api/auth-client/reauth/consume", { action: "pay", params });
    window.settle(paid.then(({ params }) => [`${params.sim}`, params.count, JSON.stringify(params)]));
  });
  await expect(app.dialog.getByRole("definition")).toHaveText(["1.5", "0.10000000000000000001", "89441000301234567891"]);
  await app.answer();
  const sent = '{"count":1.5,"rate":0.10000000000000000001,"sim":89441000301234567891}';
  expect(await app.outcomes()).toEqual([["89441000301234567891", 1.5, sent]]);
});

test("a refused repeat is not repeated again", async ({ app, page, server }) => {
  await app.start();
  await expect(app.field()).toBeVisible();
  await page.route(DELETE, (route) => server.advance(301).then(() => route.fallback()));
  await app.answer();
  expect(await app.outcomes()).toEqual([{ error: "ApiError", code: "reauth_token_expired" }]);
  expect(app.sent(DELETE)).toHaveLength(2);
});

for (const [name, cancel] of Object.entries({
  Cancel: (app) => app.button("Cancel").click(),
  Escape: (app) => app.page.keyboard.press("Escape"),
})) {
  test(`${name} rejects with a typed error, sends nothing and gives the focus back`, async ({ app }) => {
    await app.start();
    await app.field().fill(PASSWORD);
    const before = app.requests.length;
    await cancel(app);
    expect(await app.outcomes()).toEqual([CANCELLED]);
    await expect(app.go).toBeFocused();
    expect(app.requests).toHaveLength(before);

    await app.start();
    await expect(app.field()).toHaveValue("");
    await app.answer();
    await app.expectSamDeleted();
  });
}

test("a token that arrives after Cancel is not used", async ({ app, page }) => {
  const release = await app.hold(CONFIRM);
  await app.start();
  await app.answer();
  await app.button("Cancel").click();
  await Promise.all([page.waitForEvent("requestfinished"), release()]);
  expect(await app.outcomes()).toEqual([CANCELLED]);
  await page.evaluate(() => window.client.api("GET", "/api/admin/users/usr_sam"));
  expect(app.sent(DELETE)).toHaveLength(1);
});

test("Cancel during detection mails no code", async ({ app, page, signIn }) => {
  await signIn("google@example.com");
  const release = await app.hold("/api/auth-client/reauth");
  await page.evaluate(() => window.settle(window.client.reauthenticate()));
  await app.button("Cancel").click();
  await Promise.all([page.waitForEvent("requestfinished"), release()]);
  await page.evaluate(() => window.client.api("GET", "/auth/me"));
  expect(app.sent("/api/auth-client/reauth/request")).toEqual([]);
});

test("aborting the request closes its dialog", async ({ app, page }) => {
  await page.evaluate(([method, path, body]) => {
    window.controller = new AbortController();
    window.settle(window.client.fetch(path, { method, body: JSON.stringify(body), signal: window.controller.signal }));
  }, DELETE_SAM);
  await expect(app.field()).toBeVisible();
  await page.evaluate(() => window.controller.abort());
  expect(await app.outcomes()).toMatchObject([{ error: "AbortError" }]);
  await expect(app.dialog).toHaveCount(0);
});

test("a double click gets one dialog, one check and one repeat", async ({ app }) => {
  const release = await app.hold(DELETE);
  await app.wire();
  await app.go.dblclick();
  release();
  await app.field().fill(PASSWORD);
  await app.confirm.dblclick();
  expect(await app.outcomes()).toMatchObject([{ deleted: true }, { deleted: true }]);
  expect(app.sent(CONFIRM)).toHaveLength(1);
  expect(app.sent(DELETE).filter((request) => request.headers()["x-reauth-token"])).toHaveLength(1);
});

test("different calls are asked about one after the other", async ({ app, page }) => {
  await app.start();
  await expect(app.field()).toBeVisible();
  await page.evaluate((path) => window.settle(window.client.api("POST", path, { userId: "usr_tech" })), DELETE);
  await app.button("Cancel").click();
  await expect(app.dialog).toContainText("tech@example.com");
  await app.answer();
  expect(await app.outcomes()).toMatchObject([CANCELLED, { id: "usr_tech", deleted: true }]);
});

for (const [mode, path] of Object.entries({ cookies: "/auth/refresh", "a bearer token": "/api/v1/auth/refresh" })) {
  test(`with ${mode}, one refresh serves all waiting requests, and the dialog too`, async ({ app, page, context, server }) => {
    if (mode !== "cookies") {
      await context.clearCookies();
      await useBearer(page, await server.session());
    }
    await server.advance(ACCESS_TOKEN_SECONDS);
    const ids = ["usr_ops", "usr_pm", "usr_tech", "usr_reviewer", "usr_sam"];
    const users = await page.evaluate((ids) => Promise.all(ids.map((id) => window.client.api("GET", `/api/admin/users/${id}`))), ids);
    expect(users.map(({ id }) => id)).toEqual(ids);
    expect(app.sent(path)).toHaveLength(1);

    await app.start();
    await expect(app.field()).toBeVisible();
    await server.advance(ACCESS_TOKEN_SECONDS);
    await app.answer();
    await app.expectSamDeleted();
    expect(app.sent(path)).toHaveLength(2);
  });
}

test("a refused refresh is the answer, and reports the sign-out", async ({ app, page, server }) => {
  await server.advance(3600);
  expect(await page.evaluate(async () => (await window.client.fetch("/auth/me")).json())).toMatchObject({ error: "unauthorized" });
  expect(await app.signOuts()).toBe(1);
});

test("a refresh that fails for a moment signs nobody out", async ({ app, page, server }) => {
  await server.advance(ACCESS_TOKEN_SECONDS);
  await page.route("/auth/refresh", (route) => route.fulfill({ status: 503, json: { error: "unavailable" } }), { times: 1 });
  await app.start();
  expect(await app.outcomes()).toEqual([{ error: "ApiError", code: "unavailable" }]);
  await app.start();
  await app.answer();
  await app.expectSamDeleted();
  expect(await app.signOuts()).toBe(0);
});

test("a session that ends closes the dialog", async ({ app, server }) => {
  await app.start();
  await expect(app.field()).toBeVisible();
  await server.call("POST", "/auth/logout-all", undefined, await server.session());
  await app.answer();
  expect(await app.outcomes()).toEqual([{ error: "ApiError", code: "unauthorized" }]);
  await expect(app.dialog).toHaveCount(0);
  expect(await app.signOuts()).toBe(1);
});

test("another origin gets no credentials and cannot open the dialog, unless it is listed", async ({ app, page, site }) => {
  // Playwright supplies the page, so Chromium does not count it as local, as it does the site.
  await page.context().grantPermissions(["local-network-access"]);
  site.files["/"] = { status: 401, body: JSON.stringify({ error: "reauth_required", challenge: {} }) };
  const statuses = await page.evaluate(async (url) => {
    const clients = [window.client, window.countersign.createClient({ getToken: () => "secret" })];
    return Promise.all(clients.map(async (client) => (await client.fetch(url)).status));
  }, site.url);
  expect(statuses).toEqual([401, 401]);
  expect(site.received.map((headers) => headers.cookie ?? headers.authorization)).toEqual([undefined, undefined]);

  await app.open({ origins: [site.url] });
  await page.evaluate((url) => window.settle(window.client.fetch(url).then(({ status }) => status)), site.url);
  await app.answer();
  expect(await app.outcomes()).toEqual([401]);
  expect(Object.keys(site.received.at(-1))).toEqual(expect.arrayContaining(["cookie", "x-reauth-token"]));
});
