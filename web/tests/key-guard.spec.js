// `createKeyGuard` in real Express and Hono, with a browser: plain forms, `fetch`, and answers that allow nothing.
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { createKeyGuard } from "countersign-web/server";
import express from "express";
import { Hono } from "hono";
import multer from "multer";

import { press, title } from "./console.js";
import {
  asFetch, blockPopups, EMAIL, enterCode, events, fetchListener, popupFrom, ROOT, snippets, test,
} from "./harness-apps.js";
import { expect, expectAccessible, WEB } from "./harness.js";

const PATH = "/projects/7/delete";
const CALLER = { id: 42, email: EMAIL, session: "one" };
const NOTE = 'Zoë said "<b>no</b>" & left\r\nfor good';
const FILE = { name: "größe.bin", mimeType: "application/octet-stream", buffer: Buffer.from([0, 255, 13, 10, 128]) };

const PAGE = `<!doctype html><html lang="en"><title>Shop</title><link rel="icon" href="data:,"><main><h1>Shop</h1>
<form method="post" action="${PATH}?from=a%20list"><textarea name="note" aria-label="Note"></textarea>
<input type="hidden" name="submit" value="1"><input type="hidden" name="action" value="a"><input type="hidden" name="action" value="b">
<input type="hidden" name="to[tags][]" value="only"><input type="file" name="file" aria-label="File">
<button>Send</button><button formenctype="multipart/form-data">Upload</button></form>
<button id="fetch">Fetch</button><output></output></main><script type="module" src="/page.js"></script>`;

const SCRIPT = `const button = document.querySelector("#fetch");
const show = async (response) => (document.querySelector("output").textContent = response.status + " " + (await response.text()));
${snippets("javascript.md", "`fetch`")[0].replace("countersign-web/approval", "/approval.js")}`;

const describe = async (form) => Promise.all([...form].map(async ([name, value]) => [name, value.name ? [value.name, ...new Uint8Array(await value.arrayBuffer())] : value]));

/** Each mounts the line that the docs give for it. `done` gets what the handler reads of the request. */
const [FOR_EXPRESS, FOR_HONO] = snippets("javascript.md", "The guard")[1].split("\n\n").map((code) => new Function("app", "guard", "deleteProject", code));
const parsed = (extended) => (app, guard, done) =>
  FOR_EXPRESS(app.use(express.urlencoded({ extended })), guard, (req, res) => res.send(done(JSON.stringify(req.body ?? null))));
const FRAMEWORKS = {
  "Express with the simple parser": parsed(false),
  "Express with the extended parser": parsed(true),
  "Express before any parser": (app, guard, done) =>
    FOR_EXPRESS(app, guard, async (req, res) => res.send(done(await describe(await asFetch(req).formData())))),
  "Express after Multer": (app, guard, done) =>
    FOR_EXPRESS(app.use(express.urlencoded(), multer().any()), guard, (req, res) => res.send(done([req.body, req.files]))),
  Hono(app, guard, done) {
    const hono = new Hono();
    FOR_HONO(hono, guard, async (c) => c.html(done(await describe(await c.req.formData()))));
    app.use(fetchListener(hono.fetch));
  },
};

/** Under the policies that Helmet sets. With `isGuarded` off, it shows what the handler gets from a direct post. */
async function start({ serve, server }, mount, options = {}) {
  const shop = { done: [], errors: [], isGuarded: true };
  const real = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => CALLER, onError: (error) => shop.errors.push(error.message), ...options });
  const guard = {
    express: (intentOf) => (req, res, next) => (shop.isGuarded ? real.express(intentOf)(req, res, next) : next()),
    handler: (intentOf, handler) => (c) => (shop.isGuarded ? real.handler(intentOf, handler) : handler)(c),
  };
  const app = express().use((_req, res, next) => {
    res.set({ "content-security-policy": "default-src 'self'; img-src data:; form-action 'self'", "cross-origin-opener-policy": "same-origin", "referrer-policy": "no-referrer" });
    next();
  });
  app.get("/", (_req, res) => res.send(PAGE)).get("/page.js", (_req, res) => res.type("js").send(SCRIPT));
  app.get("/approval.js", (_req, res) => res.type("js").send(readFileSync(join(WEB, "approval/index.js"))));
  mount(app, guard, (read) => (shop.done.push(read), "<h1>Done</h1>"));
  await serve(app);
  return Object.assign(shop, { guard: real });
}

for (const [name, mount] of Object.entries(FRAMEWORKS)) {
  test(`a plain form comes back to ${name} as it was posted`, async ({ page, server, serve, appUrl }) => {
    const shop = await start({ serve, server }, mount);
    for (const button of name.includes("the") ? ["Send"] : ["Send", "Upload"]) {
      for (shop.isGuarded of [false, true]) {
        await page.goto(appUrl);
        await page.getByLabel("Note").fill(NOTE);
        await page.getByLabel("File").setInputFiles(FILE);
        await press(page, button);
        if (shop.isGuarded) await enterCode(page, server);
        await expect(title(page)).toHaveText("Done");
      }
      expect(page.url()).toBe(`${appUrl}${PATH}?from=a%20list`);
      expect(shop.done).toEqual([shop.done[0], shop.done[0]]);
      expect(JSON.stringify(shop.done.splice(0)[1])).toContain("Zoë");
    }
    await page.reload();
    await expect(page.getByRole("main")).toContainText("This request is used. The action has probably been done.");
    expect(shop.done).toEqual([]);
  });
}

test("the trip leaves the query as it was, and a form that is shown again can be corrected", async ({ page, server, serve, appUrl }) => {
  const shop = await start({ serve, server }, (app, guard, done) => {
    const intent = (req) => ({ action: "delete_project", params: { ...req.query, note: req.body.note } });
    const needsQuery = (req, res, next) => (req.query.from ? next() : res.sendStatus(403));
    const again = '<h1>Again</h1><form method="post"><button name="note" value="Right">Correct</button></form>';
    app.all(PATH, needsQuery, express.urlencoded(), guard.express(intent), (req, res) => res.send(req.body.note ? done(res.locals.approval.params) : again));
  });
  await page.goto(appUrl);
  for (const button of ["Send", "Correct"]) {
    await press(page, button);
    await enterCode(page, server);
  }
  await expect(title(page)).toHaveText("Done");
  expect(shop.done).toEqual([{ from: "a list", note: "Right" }]);
});

test("without a Referer, cancelling is told and approving acts once", async ({ page, server, serve, appUrl }) => {
  const dropReferer = (req, _res, next) => (delete req.headers.referer, next());
  const shop = await start({ serve, server }, (app, ...rest) => parsed(false)(app.use(dropReferer), ...rest));
  const expectAsked = async (times) => {
    await expect.poll(async () => (await events(server, "request.created")).length).toBe(times);
    await expect(title(page)).toContainText("asks for your approval");
  };
  await page.goto(appUrl);
  await press(page, "Send");
  await press(page, "Cancel");
  await expect(page.getByRole("main")).toContainText("Cancelled. Nothing was done.");
  await press(page, "Go back");
  await press(page, "Send");
  await expectAsked(2);
  await enterCode(page, server);
  await expect(title(page)).toHaveText("Done");
  await page.reload({ waitUntil: "commit" });
  await expectAsked(3);
  expect(shop.done).toHaveLength(1);
});

test("an intent cannot read a body that Express parses later", async ({ server, serve, appUrl }) => {
  await start({ serve, server }, (app, guard) => {
    const intent = (req) => ({ action: "delete_project", params: { note: req.body?.note ?? null } });
    app.set("env", "test").post(PATH, guard.express(intent), multer().none());
  });
  const body = new FormData();
  body.set("note", "Unseen");
  const answer = await fetch(appUrl + PATH, { method: "POST", body });
  expect([answer.status, await answer.text()]).toEqual([415, expect.stringContaining("Put its parser before the guard")]);
  expect((await fetch(appUrl + PATH, { method: "POST" })).status).toBe(403);
});

test("a value that JSON cannot hold is never approved, and a bound action can be cancelled", async ({ server }) => {
  const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => CALLER, onError: () => {} });
  const action = guard.action((more) => ({ action: "delete_project", ...more }), () => "done");
  for (const value of [new Set([1]), new Map(), new File([], "a"), NaN, Infinity, new Date(NaN), Promise.resolve(), () => 1]) {
    expect(await action({ params: { list: [value] } })).toMatchObject({ error: "misconfigured", message: expect.stringContaining("intent.params.list.0") });
  }
  for (const target of [undefined, NaN]) expect((await action({ target })).message).toContain("intent.target");
  const bound = action.bind(null, { params: { at: new Date(0), none: null, bare: Object.create(null) } });
  const { request } = await bound(new FormData(), {});
  expect((await bound(new FormData(), { request: request.id, cancel: "1" })).error).toBe("cancelled");
});

test("a browser can cancel only its own user's request, and learns nothing of another's", async ({ server, ask }) => {
  const { request } = await ask();
  const as = (id, step) => {
    const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => ({ ...CALLER, id }) });
    return guard.action(() => ({ action: "delete_project" }), () => "done")(undefined, step);
  };
  const unknown = request.id.replace(/.{8}$/, "00000000");
  for (const step of [{ cancel: "1" }, { resume: "1" }]) {
    const answer = await as(43, { request: request.id, ...step });
    expect(answer).toMatchObject({ error: "not_found" });
    expect(answer).toEqual(await as(43, { request: unknown, ...step }));
  }
  expect((await ask()).request.id).toBe(request.id);
  expect((await as("42", { request: request.id, cancel: "1" })).error).toBe("cancelled");
  expect((await ask()).request.id).not.toBe(request.id);
});

test("a repeated call that differs says so, and names the remedy", async ({ server }) => {
  const errors = [];
  const onError = (error) => errors.push(error);
  const options = { baseUrl: server.url, key: server.key, caller: () => CALLER, onError };
  const action = createKeyGuard(options).action(() => ({ action: "delete_project" }), () => "done");
  const { request } = await action({ captcha: 1 });
  expect((await action({ captcha: 2 }, { request: request.id })).message).toContain("not what was shown for approval");
  expect(errors).toMatchObject([{ message: expect.stringContaining("`ignore`") }]);
});

test("a user without an id is an error, and not the user \"undefined\"", async ({ server }) => {
  const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => CALLER });
  for (const id of [undefined, null, {}, "\ud83d"]) {
    await expect(guard.deleteUser(id)).rejects.toThrow("A user's id must be");
    await expect(guard.factorsUrl({ ...CALLER, id })).rejects.toThrow("A user's id must be");
  }
});

test("a GET never performs the action, though it is approved", async ({ page, server, serve, appUrl, ask }) => {
  const shop = await start({ serve, server }, FRAMEWORKS.Hono);
  const { request } = await ask();
  await page.goto(request.url);
  await enterCode(page, server);
  await expect(title(page)).toHaveText("Approved");
  expect((await fetch(appUrl + PATH, { headers: { referer: `${appUrl}${PATH}?countersign=${request.id}` } })).status).toBe(405);
  await page.goto(`${appUrl}${PATH}?countersign=${request.id}`);
  await expect(page.getByRole("main")).toContainText("nothing to finish");
  await expectAccessible(page);
  expect([shop.done, (await ask()).requestId]).toEqual([[], request.id]);
});

test("a form that is cancelled or too large says so, and leads back to what was typed", async ({ page, server, serve, appUrl }) => {
  const shop = await start({ serve, server }, FRAMEWORKS["Express before any parser"]);
  await page.goto(appUrl);
  await page.getByLabel("Note").fill("Typed");
  await press(page, "Send");
  await press(page, "Cancel");
  await expect(page.getByRole("main")).toContainText("Cancelled. Nothing was done.");
  await press(page, "Go back");
  await expect(page.getByLabel("Note")).toHaveValue("Typed");

  await page.getByLabel("File").setInputFiles({ ...FILE, buffer: Buffer.alloc(3_000_000) });
  await press(page, "Upload");
  await expect(page.getByRole("main")).toContainText("too large");
  await press(page, "Go back");
  await page.getByLabel("File").setInputFiles({ ...FILE, buffer: Buffer.alloc(2_990_000) });
  await press(page, "Upload");
  await expect(title(page)).toContainText("asks for your approval");
  expect(shop.done).toEqual([]);
});

test("`fetch` goes by a pop-up under an opener policy, and cancelling is an answer", async ({ page, server, serve, appUrl }) => {
  const shop = await start({ serve, server }, parsed(false));
  const [button, output] = [page.getByRole("button", { name: "Fetch" }), page.locator("output")];
  const called = new Set();
  page.on("request", (request) => called.add(new URL(request.url()).origin));
  await page.goto(appUrl);

  let popup = await popupFrom(button);
  expect(await popup.evaluate(() => window.opener)).toBeNull();
  await expectAccessible(page);
  await Promise.all([popup.waitForEvent("close"), popup.getByRole("button", { name: "Cancel" }).click({ noWaitAfter: true })]);
  await expect(output).toContainText('409 {"error":"cancelled"');

  await (await popupFrom(button)).close();
  await press(page, "Cancel");
  await expect.poll(async () => (await events(server, "request.cancelled")).length).toBe(2);

  await (await popupFrom(button)).close();
  popup = await popupFrom(page.getByRole("button", { name: "Open it again" }));
  await page.route(`**${PATH}`, (route) => route.abort(), { times: 1 });
  await Promise.all([popup.waitForEvent("close"), enterCode(popup, server)]);
  await expect(output).toHaveText("200 <h1>Done</h1>");
  await expect(page.getByRole("dialog")).toHaveCount(0);
  expect([shop.done.length, [...called]]).toEqual([1, [appUrl]]);
});

test("`fetch` goes by a redirect if the pop-up is blocked", async ({ page, server, serve, appUrl }) => {
  const shop = await start({ serve, server }, parsed(false));
  await blockPopups(page);
  await page.goto(`${appUrl}/?tab=2`);
  await press(page, "Fetch");
  await expect(title(page)).toContainText("asks for your approval");
  await page.goBack();
  await expect(page.locator("output")).toContainText("cancelled");
  await press(page, "Fetch");
  await enterCode(page, server);
  await expect(page.locator("output")).toHaveText("200 <h1>Done</h1>");
  expect([page.url(), shop.done.length]).toEqual([`${appUrl}/?tab=2`, 1]);
});

test("only an approval of this very intent and user runs the action", async ({ serve, appUrl }) => {
  const intent = { action: "pay", target: 7, params: { amount: 89441000301234567891n, urgent: true } };
  const good = '{"action":"pay","target":7,"params":{"$call":{"body":null},"urgent":true,' +
    '"amount":89441000301234567891},"user":{"id":42},"requestId":"req_1","approvedBy":[{}]}';
  let respond;
  await serve((_request, response) => respond(response));
  const guard = createKeyGuard({ baseUrl: appUrl, key: "cskey_1", caller: () => CALLER, timeoutMs: 500, onError: () => {} });
  const pay = (answer) => {
    respond = typeof answer === "string" ? (response) => response.end(answer) : answer;
    return guard.action(() => intent, () => "paid")(null, { request: "req_1" });
  };
  expect(await pay(good)).toEqual({ ok: true, value: "paid" });
  const changes = [
    ...[['"pay"', '"other"'], [":7", ":8"], ["891", "890"], ["true", "1"], ["null", "1"]],
    ...[["42", "43"], ["req_1", "req_2"], ["[{}]", "[]"], ['"user"', '"who"']],
  ];
  for (const answer of [
    ...changes.map((change) => good.replace(...change)),
    ...["", "null", "<html>", "[]", good.slice(0, -1)],
    (response) => response.writeHead(201).end(good),
    (response) => response.writeHead(307, { location: appUrl }).end(good),
    (response) => response.writeHead(429).end('{"message":"Too Many Requests"}'),
    (response) => response.destroy(),
    () => {},
  ]) {
    expect(await pay(answer), String(answer)).toMatchObject({ ok: false, error: "approval_unavailable" });
  }
});

test("a mistake names its remedy, and never the key", async ({ server }) => {
  const attempt = async (options, action = "delete_project", step = {}) => {
    const logged = [];
    const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => CALLER, onError: (error) => logged.push(error), ...options });
    const { error, message } = await guard.action(() => ({ action }), () => "done")(null, step);
    expect(logged.map((one) => `${one.message} ${one.cause}`).join()).not.toContain(server.key.slice(-20));
    return `${error} ${logged.length} ${message}`;
  };
  expect(await attempt({ key: "" })).toMatch(/^misconfigured 1 Set COUNTERSIGN_URL and COUNTERSIGN_KEY/);
  expect(await attempt({ key: `${server.key}\nmore` })).toMatch(/^misconfigured 1 Set/);
  expect(await attempt({ key: `${server.key}0` })).toMatch(/^misconfigured 1 The key is wrong.*under Keys/);
  expect(await attempt({ baseUrl: "http://auth.invalid" })).toMatch(/^misconfigured 1 .*https URL/);
  expect(await attempt({}, "refund")).toMatch(/^invalid_request 1 .*actions file/);
  expect(await attempt({}, undefined, { return: "http://localhost:1/" })).toMatch(/^invalid_request 1 .*localhost:1.*`returnOrigins` in the actions file/);
  expect(await attempt({ caller: () => null })).toBe("unauthorized 0 Sign in first.");
  expect(await attempt({}, undefined, { request: "../../guard", cancel: "1" })).toMatch(/^invalid_request 0/);
});

test("the docs' guard manages its users, whatever their ids", async ({ server, ask }) => {
  const code = snippets("javascript.md", "The guard")[0].replace(/^import .*/, "");
  const guard = new Function("createKeyGuard", `${code}; return guard;`)((options) => createKeyGuard({ ...options, baseUrl: server.url, key: server.key }));
  const user = { id: "gid://shop/1?a#b%", email: EMAIL, session: "one" };
  const addressOf = async (email) => (await ask({ user: { id: user.id, email } })).request.requester.user.email;
  for (let times = 0; times < 2; times++) expect(await guard.factorsUrl(user)).toContain("/approve/factors#");
  expect(await addressOf()).toBe(EMAIL);
  await guard.putUser({ ...user, email: "second@example.com" });
  expect(await addressOf()).toBe("second@example.com");
  await expect(guard.putUser({ ...user, email: "nobody" })).rejects.toThrow("`email`");
  for (let times = 0; times < 2; times++) await guard.deleteUser(user.id);
  expect(await addressOf("third@example.com")).toBe("third@example.com");
});

test("a changed address is refused: the log has the advice, and the person gets none", async ({ server, ask }) => {
  await ask();
  const [caller, logged] = [{ ...CALLER, email: "new@example.com" }, []];
  const onError = (error) => logged.push(error.message);
  const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => caller, onError });
  const plain = expect.stringMatching(/^Your email address is not the one[^@`]*$/);
  const answer = await guard.action(() => ({ action: "delete_project" }), () => "done")();
  expect(answer).toEqual({ ok: false, error: "email_mismatch", message: plain });
  expect(logged).toEqual([expect.stringContaining("`user.email`")]);
  await expect(guard.factorsUrl(caller)).rejects.toThrow("is not the address");
  expect((await ask()).request.requester.user.email).toBe(EMAIL);
});

test("the Python package serves the same script for a form's trip", () => {
  const script = readFileSync(join(ROOT, "python/src/countersign/trip.js"), "utf8");
  expect(readFileSync(join(WEB, "server/trip.js"), "utf8")).toContain(`const SCRIPT = \`\n${script}\`;`);
});
