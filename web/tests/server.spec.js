// `countersign-web/server` in real Express and Hono: against `dev`, and against a stand-in that misbehaves.
import { json } from "node:stream/consumers";

import { createGuard } from "countersign-web/server";
import express from "express";
import { Hono } from "hono";

import { parseJson, stringifyJson } from "../client/json.js";
import { test as base, expect, PASSWORD } from "./harness.js";

const CONFIRM = "/api/auth-client/reauth/confirm";
const ACTIONS = { pay: { permission: "projects:create", summary: "Pay {amount} for {target}" } };
const BODY = { to: { name: "Zoë", iban: null }, amount: 1.5, lines: [2, 1] };
const LONG = 89441000301234567891n;
const INTENT = { action: "pay", target: "inv_7", params: BODY };
const APPROVAL = { ...INTENT, user: { id: "usr_pm", email: "pm@example.com", role: "pm" }, subject: null, tokenId: "abc" };

const post = (headers) => ({ method: "POST", headers: { "content-type": "application/json", ...headers }, body: JSON.stringify(BODY) });

/** Each guards `run(body, approval)` with `intentOf(id, body)`, and gives a function that sends it a request. */
const FRAMEWORKS = {
  async Express(guard, intentOf, run, listen) {
    const guarded = guard.express((req) => intentOf(req.params.id, req.body));
    const app = express().set("env", "test");
    app.post("/:id", express.json(), guarded, (req, res) => res.json(run(req.body, res.locals.approval)));
    const url = await listen(app);
    return (headers) => fetch(`${url}/inv_7`, post(headers));
  },
  Hono(guard, intentOf, run) {
    const handler = guard.handler(
      async (c) => intentOf(c.req.param("id"), await c.req.json()),
      async (c, _next, approval) => c.json(run(await c.req.json(), approval)),
    );
    const app = new Hono().post("/:id", handler).onError((_, c) => c.body(null, 500));
    return (headers) => app.request("/inv_7", post(headers));
  },
  "a route handler"(guard, intentOf, run) {
    class FrameworkRequest extends Request {
      #id = "inv_7";
      get id() {
        return this.#id;
      }
    }
    const handler = guard.handler(
      async (request) => intentOf(request.id, await request.json()),
      async (request, _context, approval) => Response.json(run(await request.json(), approval)),
    );
    return (headers) => handler(new FrameworkRequest("http://localhost/", post(headers))).catch(() => new Response(null, { status: 500 }));
  },
};

const test = base.extend({
  /** Records what it is sent, and answers with `respond`, which at first approves. */
  standIn: async ({ listen }, use) => {
    const standIn = { requests: [], respond: (response) => response.end(JSON.stringify(standIn.approval())) };
    standIn.approval = () => ({ ...APPROVAL, params: standIn.requests.at(-1).body.params });
    standIn.baseUrl = await listen(async (request, response) => {
      standIn.requests.push({ url: request.url, headers: request.headers, body: await json(request) });
      standIn.respond(response);
    });
    await use(standIn);
  },

  /** Someone who may pay, on a server that knows the action. */
  pm: async ({ server }, use) => {
    await server.guarded("POST", "/api/stmp/settings", { customActions: ACTIONS }, await server.session());
    await use(await server.session("pm@example.com"));
  },
});

// Tests of the stand-in need no `dev`.
test.use({ baseURL: "http://localhost" });

const outcome = async (response) => [response.status, (await response.json()).error];

for (const [name, framework] of Object.entries(FRAMEWORKS)) {
  const start = async (listen, options, intentOf = (target, params) => ({ action: "pay", target, params })) => {
    const [runs, errors] = [[], []];
    const guard = createGuard({ expectUser: "countersign-only", onError: (error) => errors.push(error), ...options });
    const send = await framework(guard, intentOf, (body, approval) => runs.push({ body, approval }), listen);
    return { runs, errors, send };
  };

  test(`${name}: a challenge leads to one run, with the body and the approval`, async ({ server, pm, listen }) => {
    const { runs, send } = await start(listen, { baseUrl: `${server.url}/` });
    const authorization = `Bearer ${pm.accessToken}`;
    expect(await outcome(await send())).toEqual([401, "unauthorized"]);
    const sam = await server.session("sam@example.com");
    expect(await outcome(await send({ authorization: `Bearer ${sam.accessToken}` }))).toEqual([403, "forbidden"]);

    const refusal = await send({ authorization });
    expect(refusal.headers.get("www-authenticate")).toContain("insufficient_user_authentication");
    const { challenge } = await refusal.json();
    expect(challenge).toMatchObject({ ...INTENT, summary: "Pay 1.5 for inv_7" });
    const holding = async (intent) => {
      const { reauthToken } = await server.call("POST", CONFIRM, { ...intent, password: PASSWORD }, pm);
      return { authorization, "x-reauth-token": reauthToken, "user-agent": "Firefox" };
    };
    expect(await outcome(await send(await holding({ ...INTENT, params: {} })))).toEqual([401, "reauth_token_mismatch"]);
    expect(runs).toEqual([]);

    const headers = await holding({ ...INTENT, params: challenge.params });
    const answers = await Promise.all([send(headers), send(headers)]);
    expect((await Promise.all(answers.map(outcome))).sort()).toEqual([[200, undefined], [401, "reauth_token_used"]]);
    const { items } = await server.call("GET", "/api/admin/audit?event=action.pay", undefined, await server.session());
    expect(items).toMatchObject([{ userAgent: "Firefox" }]);
    expect(runs).toEqual([{ body: BODY, approval: { ...APPROVAL, tokenId: items[0].tokenId } }]);
  });

  test(`${name}: with expectUser, nobody else's approval is spent`, async ({ server, pm, listen }) => {
    let expected;
    const { runs, send } = await start(listen, { baseUrl: server.url, expectUser: () => expected });
    const { reauthToken } = await server.call("POST", CONFIRM, { password: PASSWORD }, pm);
    const headers = { authorization: `Bearer ${pm.accessToken}`, "x-reauth-token": reauthToken };
    expect(await outcome(await send(headers))).toEqual([401, "unauthorized"]);
    for (const [user, status] of [[{ email: undefined }, 400], [{ email: "sam@example.com" }, 403], [{ id: "usr_pm" }, 200]]) {
      expected = user;
      expect([(await send(headers)).status, runs.length]).toEqual([status, Number(status === 200)]);
    }
  });

  test(`${name}: a long number is challenged and approved with every digit`, async ({ server, pm, listen }) => {
    const { runs, send } = await start(listen, { baseUrl: server.url }, () => ({ action: "pay", params: { amount: LONG } }));
    const authorization = `Bearer ${pm.accessToken}`;
    const { params } = parseJson(await (await send({ authorization })).text()).challenge;
    expect(String(params.amount)).toBe(String(LONG));
    for (const [amount, status] of [[LONG + 1n, 401], [LONG, 200]]) {
      const body = stringifyJson({ password: PASSWORD, params: { ...params, amount } });
      const { reauthToken } = await (await fetch(server.url + CONFIRM, { method: "POST", headers: { authorization }, body })).json();
      expect((await send({ authorization, "x-reauth-token": reauthToken })).status).toBe(status);
    }
    expect(runs.map(({ approval }) => String(approval.params.amount))).toEqual([String(LONG)]);
  });

  test(`${name}: only the session, the token and the user agent are forwarded`, async ({ standIn, listen }) => {
    const cookie = "theme=dark; __Host-countersign_refresh=r; __Host-countersign_access=a; __Secure-countersign_access=b";
    const browser = { cookie, origin: "https://app.example.com", "x-reauth-token": "t", "user-agent": "Firefox", "x-api-key": "k" };
    const forwarded = async (options, headers) => {
      await (await start(listen, { baseUrl: standIn.baseUrl, ...options })).send({ ...browser, ...headers });
      const request = standIn.requests.pop();
      expect(request).toMatchObject({ body: { ...INTENT, reauthToken: "t" }, headers: { "user-agent": "Firefox" } });
      return ["authorization", "cookie", "origin", "x-api-key"].flatMap((name) => request.headers[name] ?? []);
    };
    const session = ["__Host-countersign_access=a; __Secure-countersign_access=b", browser.origin];
    expect(await forwarded()).toEqual(session);
    expect(await forwarded({}, { authorization: "Basic cHJveHk6cGFzcw==" })).toEqual(session);
    expect(await forwarded({}, { authorization: "Basic cHJveHk6cGFzcw==, Bearer own" })).toEqual(["Bearer own", ...session]);
    expect(await forwarded({}, { authorization: "Bearer own", cookie: "theme=dark" })).toEqual(["Bearer own"]);
    expect(await forwarded({ getToken: async () => "clerk" }, { authorization: "Bearer own" })).toEqual(["Bearer clerk"]);
    expect(await forwarded({ getToken: () => null }, { authorization: "Bearer own" })).toEqual([]);
  });

  test(`${name}: anything but an approval of this intent fails closed`, async ({ standIn, listen }) => {
    const { runs, errors, send } = await start(listen, { baseUrl: standIn.baseUrl });
    const answer = (status, body, headers) => (response) => response.writeHead(status, headers).end(JSON.stringify(body));
    const changed = (status, change, headers) => (response) =>
      answer(status, { ...standIn.approval(), ...change }, headers)(response);
    const changes = [{ action: "refund" }, { target: null }, { params: BODY }, { user: {} }, { tokenId: null }];
    const junk = [
      ...changes.map((change) => changed(200, change)),
      ...[null, true, {}, { error: "forbidden", message: "No." }].map((body) => answer(200, body)),
      ...[201, 204, 404, 500].map((status) => changed(status)),
      changed(307, {}, { location: "/elsewhere" }),
      (response) => response.end("<html>Sign in to this network</html>"),
      (response) => response.destroy(),
    ];
    for (standIn.respond of junk) expect(await outcome(await send())).toEqual([503, "unavailable"]);
    expect([standIn.requests.length, errors.length]).toEqual([junk.length, junk.length]);

    for (const [status, body, expected] of [
      [503, { error: "outcome_unknown", message: "Unknown." }, [503, "outcome_unknown"]],
      [429, { message: "Too Many Requests" }, [503, "unavailable"]],
    ]) {
      standIn.respond = answer(status, body, { "retry-after": "5", "set-cookie": "a=b" });
      const response = await send();
      expect([response.headers.get("retry-after"), response.headers.get("set-cookie")]).toEqual(["5", null]);
      expect(await outcome(response)).toEqual(expected);
    }

    const impatient = await start(listen, { baseUrl: standIn.baseUrl, timeoutMs: 100 });
    for (standIn.respond of [() => {}, (response) => response.write("{")]) {
      expect(await outcome(await impatient.send())).toEqual([503, "unavailable"]);
    }
    expect([...runs, ...impatient.runs]).toEqual([]);
  });

  test(`${name}: whatever the intent's function throws, the handler does not run`, async ({ standIn, listen }) => {
    for (const thrown of [new Error("No id."), undefined, "route"]) {
      const { runs, send } = await start(listen, { baseUrl: standIn.baseUrl }, () => Promise.reject(thrown));
      // Hono rethrows what is not an Error.
      expect((await Promise.resolve(send()).catch(() => ({ status: 500 }))).status).toBe(500);
      expect([runs, standIn.requests]).toEqual([[], []]);
    }
  });

  test(`${name}: a value that JSON cannot hold is never asked about`, async ({ standIn, listen }) => {
    const { runs, send } = await start(listen, { baseUrl: standIn.baseUrl }, () => ({ action: "pay", params: { ids: new Set([1]) } }));
    expect((await Promise.resolve(send()).catch(() => ({ status: 500 }))).status).toBe(500);
    expect([runs, standIn.requests]).toEqual([[], []]);
  });
}

test("a server action returns its challenge, and runs for a cookie from an allowed origin", async ({ server, pm, request }) => {
  await request.post(`${server.url}/dev/sign-in`, { data: { email: pm.email } });
  const cookie = (await request.storageState()).cookies.map(({ name, value }) => `${name}=${value}`).join("; ");
  // As behind a proxy that adds a token of its own.
  const headers = new Headers({ cookie, origin: server.url, authorization: "Bearer the-proxys" });
  const runs = [];
  const pay = createGuard({ baseUrl: server.url, expectUser: "countersign-only" }).action(
    async () => headers,
    (id) => ({ action: "pay", target: id, params: { amount: LONG } }),
    (id, { user }) => runs.push([id, user.id]),
  );

  const refusal = await pay("inv_7");
  expect(refusal).toMatchObject({ ok: false, error: "reauth_required", challenge: { action: "pay", target: "inv_7", params: { amount: LONG } } });
  const confirmed = await fetch(server.url + CONFIRM, { method: "POST", headers, body: JSON.stringify({ password: PASSWORD }) });
  const { reauthToken } = await confirmed.json();
  expect(await pay("inv_7", { not: "text" })).toMatchObject({ ok: false, error: "invalid_request" });
  expect(await pay(" inv_7", reauthToken)).toMatchObject({ ok: false, error: "invalid_request" });
  for (const origin of ["", "https://elsewhere.example.com"]) {
    headers.set("origin", origin);
    expect(await pay("inv_7", reauthToken)).toMatchObject({ ok: false, error: "forbidden" });
  }
  headers.set("origin", server.url);
  expect(await pay("inv_7", reauthToken)).toEqual({ ok: true, value: 1 });
  expect(await pay("inv_7", reauthToken)).toMatchObject({ ok: false, error: "reauth_token_used" });
  expect(runs).toEqual([["inv_7", "usr_pm"]]);
});

test("an intent cannot read a body that Express parses later", async ({ standIn, listen }) => {
  const guard = createGuard({ ...standIn, expectUser: "countersign-only" });
  const guarded = guard.express((req) => ({ ...INTENT, params: { amount: req.body?.amount } }));
  const url = await listen(express().set("env", "test").post("/", guarded, express.json(), (req, res) => res.json(req.body)));
  const answer = await fetch(url, post({ authorization: "Bearer session", "x-reauth-token": "token" }));
  expect([answer.status, await answer.text()]).toEqual([415, expect.stringContaining("Put its parser before the guard")]);
  expect(standIn.requests).toEqual([]);
});

test("a guard must say whose session it expects", async ({ standIn: { baseUrl, requests } }) => {
  for (const expectUser of [undefined, null, false, "anyone", { id: "usr_pm" }]) {
    expect(() => createGuard({ baseUrl, expectUser })).toThrow(/expectUser is required.*"countersign-only"/);
  }
  const run = (expectUser, more) =>
    createGuard({ baseUrl, expectUser }).action(() => new Headers(), () => ({ ...INTENT, ...more }), () => "done")();
  for (const more of [{}, { expectUser: undefined }]) {
    expect(await run("in-intent", more)).toMatchObject({ ok: false, error: "unauthorized" });
  }
  const [sam, pm] = [{ id: "usr_sam" }, { id: "usr_pm" }];
  for (const option of ["in-intent", "countersign-only", () => pm]) await run(option, { expectUser: sam });
  expect(requests.map(({ body }) => body.expectUser)).toEqual([sam, sam, pm]);
});

test("bad options are refused at the start", () => {
  for (const baseUrl of [undefined, "", "auth.example.com", "http://auth.example.com"]) {
    expect(() => createGuard({ baseUrl })).toThrow("baseUrl");
  }
  for (const timeoutMs of [0, "5000", NaN]) expect(() => createGuard({ baseUrl: "https://a.example", timeoutMs })).toThrow("timeoutMs");
});

test("Countersign does not serve the guard to browsers", async ({ server }) => {
  expect((await fetch(`${server.url}/client/index.js`)).status).toBe(200);
  for (const path of ["/server/index.js", "/client/..%2Fserver%2Findex.js"]) expect((await fetch(server.url + path)).status).toBe(404);
});
