// Both guards bind all that a call carries, whether or not the intent names it.
import { createHash } from "node:crypto";
import { request as httpRequest } from "node:http";
import { text } from "node:stream/consumers";

import { createGuard, createKeyGuard } from "countersign-web/server";
import express from "express";
import { Hono } from "hono";
import multer from "multer";

import { parseJson, stringifyJson } from "../client/json.js";
import { EMAIL, enterCode, fetchListener, test as base } from "./harness-apps.js";
import { expect, PASSWORD } from "./harness.js";

const CALLER = { id: 42, email: EMAIL, session: "one" };
const PATH = "/orders/7/refund";
const FORM = "application/x-www-form-urlencoded";
const JSON_TYPE = "application/json";
const INTENT = () => ({ action: "delete_project" });

const sha256 = (content) => createHash("sha256").update(content).digest("hex");
const typed = (type, body, method = "POST") => ({ method, headers: { "content-type": type }, body });

function multipart(...entries) {
  const body = new FormData();
  for (const entry of entries) body.append(...entry);
  return { method: "POST", body };
}

/** Each makes a guard, and an adapter for server actions that has the same shape in both. */
const GUARDS = {
  createKeyGuard: (options) => createKeyGuard({ key: "cskey_1", caller: () => CALLER, ...options }),
  createGuard(options) {
    const guard = createGuard({ expectUser: "countersign-only", ...options });
    return { ...guard, action: (...functions) => guard.action(() => new Headers(), ...functions) };
  },
};

const PARSERS = [express.json({ strict: false, limit: "5mb" }), express.urlencoded({ limit: "5mb" }), multer().any()];
const behind = (parsers) => (guard) => {
  const later = parsers.length > 0 ? [] : PARSERS;
  return express().use(...parsers, guard.express(INTENT), ...later, (req, res) => res.json(req.body?.amount ?? null));
};

/** Each gives a listener whose handler answers with the field `amount`, as it reads it after the guard. */
const ADAPTERS = {
  "Express after its parsers": behind(PARSERS),
  "Express before its parsers": behind([]),
  "a route handler": (guard) => fetchListener(guard.handler(INTENT, async (request) => amountIn(request))),
  "Hono after a validator": (guard) => {
    const validator = (c, next) => c.req.parseBody().then(next);
    return fetchListener(new Hono().use(validator, guard.handler(INTENT, (c) => amountIn(c.req))).fetch);
  },
};

async function amountIn(request) {
  const type = request.header?.("content-type") ?? request.headers?.get("content-type") ?? "";
  if (!type.includes("form")) return Response.json(null);
  return Response.json((await request.formData().catch(() => null))?.get("amount") ?? null);
}

const test = base.extend({
  /** Stands in for Countersign. It approves everything that is within its limits, and keeps the bodies in `asked`. */
  standIn: async ({ listen }, use) => {
    const [asked, errors] = [[], []];
    const baseUrl = await listen(async (request, response) => {
      const body = await text(request);
      if (Buffer.byteLength(body) > 64 * 1024) return response.writeHead(413).end();
      asked.push(parseJson(body));
      const user = { id: asked.at(-1).user?.id ?? "usr_pm", email: EMAIL, role: "pm" };
      const spent = { user, requestId: "req_1", tokenId: "1", approvedBy: [{}] };
      response.end(stringifyJson({ target: null, params: {}, ...asked.at(-1), ...spent }));
    });
    await use({ options: { baseUrl, onError: (error) => errors.push(error.message) }, asked, errors });
  },

  /** Serves a listener. The function that it gives sends a request, and resolves to what the guard bound. */
  binder: ({ listen, standIn }, use) =>
    use(async (listener) => {
      const url = await listen(listener);
      const bound = async (init, path = PATH) => {
        const response = await fetch(url + path, init);
        bound.answer = await response.text();
        return response.ok ? standIn.asked.at(-1).params?.$call : `${response.status} ${bound.answer}`;
      };
      return Object.assign(bound, { url });
    }),
});

// Tests of the stand-in need no `dev`.
test.use({ baseURL: "http://localhost" });

for (const [guardName, guardOf] of Object.entries(GUARDS)) {
  for (const [adapterName, adapter] of Object.entries(ADAPTERS)) {
    test(`${guardName} binds the whole call in ${adapterName}`, async ({ standIn, binder }) => {
      const bound = await binder(adapter(guardOf({ ...standIn.options, ignore: ["captcha"] })));
      const base = { method: "POST", path: PATH };
      expect(await bound({ method: "POST" })).toEqual(base);
      const query = { tag: ["b", "a"], to: "Zoë X" };
      expect(await bound({ method: "DELETE" }, "/orders/%37/refund?tag=b&to=Zo%C3%AB+X&tag=a&countersign=back&_csrf=1"))
        .toEqual({ ...base, method: "DELETE", query });

      const fields = { amount: "5", tag: ["b", "a"] };
      for (const form of ["amount=5&tag=b&tag=a&_csrf=1&captcha=1", "tag=b&csrf_token=2&%61mount=%35&tag=a"]) {
        expect(await bound(typed(FORM, form, "PUT"))).toEqual({ ...base, method: "PUT", fields });
        expect(bound.answer).toBe('"5"');
      }
      const files = { file: [{ name: "größe.bin", type: "application/octet-stream", bytes: 3, sha256: sha256("abc") }] };
      const upload = multipart(["amount", "5"], ["file", new File(["abc"], "größe.bin")], ["none", new File([], "")]);
      const uploaded = await bound(upload);
      expect([uploaded.fields.amount, uploaded.files, bound.answer]).toEqual(["5", files, '"5"']);
      expect(await bound(upload)).toEqual(uploaded);

      const json = '{"__proto__": {"admin": true}, "to": {"lines": [2, 1]}, "reauthToken": "t"}';
      const { fields: members, contentType } = await bound(typed(JSON_TYPE, json, "PATCH"));
      expect(Object.entries(members).sort()).toEqual([["__proto__", { admin: true }], ["to", { lines: [2, 1] }]]);
      expect(contentType).toBe(JSON_TYPE);
      expect((await bound(typed(JSON_TYPE, "[7, 8]"))).body).toEqual([7, 8]);
      const { body } = await bound(typed("text/csv", "a,b"));
      expect(body).toEqual({ type: "text/csv", bytes: 3, sha256: sha256("a,b") });
    });

    test(`${guardName} keeps large calls apart in ${adapterName}`, async ({ standIn, binder }) => {
      const bound = await binder(adapter(guardOf(standIn.options)));
      const many = (last) =>
        Array.from({ length: 900 }, (_, index) => `f${index}=${"é".repeat(99)}${index < 899 || last}`);
      const calls = [
        (last) => typed(FORM, `note=${"x".repeat(2_900_000)}${last}`),
        (last) => typed(FORM, `${many(last).join("&")}&amount=5`),
        (last) => typed(JSON_TYPE, `{"deep": ${"[".repeat(100)}${last}${"]".repeat(100)}}`),
        (last) => typed(JSON_TYPE, `{"cut\\ud83d": "Ship it \\ud83${last}"}`),
      ];
      const described = [];
      for (const call of calls) {
        described.push(await bound(call(1)));
        expect(await bound(call(1))).toEqual(described.at(-1));
        expect(await bound(call(2))).not.toEqual(described.at(-1));
      }
      const [long, wide, deep, broken] = described;
      expect(long.fields.note).toMatch(/^x{2000}… \(2900001 characters, SHA-256 [0-9a-f]{64}\)$/);
      expect(await bound(typed(FORM, new URLSearchParams(long.fields)))).not.toEqual(long);
      expect([wide.fields.amount, Object.keys(wide.fields).length + wide.unshown.count]).toEqual(["5", 901]);
      expect([deep.fields, deep.unshown.count]).toEqual([undefined, 1]);
      expect(JSON.stringify(broken.fields)).toMatch(/^{"cut\ufffd….*":"Ship it \ufffd…/);
    });
  }

  test(`${guardName} keeps apart bodies that can be read in two ways`, async ({ standIn, binder }) => {
    const bound = await binder(ADAPTERS["a route handler"](guardOf(standIn.options)));
    const hidden = (amount) => `{"a": "&_csrf=", "amount": ${amount}}`;
    const calls = [
      typed(JSON_TYPE, '{"amount": "5"}'),
      typed("text/plain", '{"amount": "5"}'),
      typed("text/plain", '{"amount": "6"}'),
      typed(`${JSON_TYPE}; charset=utf-7`, '{"amount": "5"}'),
      typed(JSON_TYPE, '{"amount": 89441000301234567891}'),
      typed(JSON_TYPE, '{"amount": 89441000301234567892}'),
      typed(JSON_TYPE, '{"amount": 1e999}'),
      ...[true, false].map((flag) => typed(JSON_TYPE, `{"csrf": ${flag}}`)),
      ...["to=a%2540b%25", "to=a%40b%", "7\n", "7\n&_token=\n8"].map((form) => typed(FORM, form)),
      ...["text/plain", "text/html"].map((type) => multipart(["file", new File(["abc"], "a", { type })])),
      ...["amount=5", "amount=5&amount=6", "amount=6&amount=5", "amount=%E8", "amount=%E9", hidden(5), hidden(6)].map(
        (form) => typed(FORM, form),
      ),
    ];
    const described = new Set();
    for (const call of calls) described.add(stringifyJson(await bound(call)));
    expect(described.size).toBe(calls.length);
    expect(await bound(typed(JSON_TYPE, '{"amount": 5, "amount": 6}'))).toMatch(/^400 .*the same key twice/);
    expect(await bound({ method: "POST" }, `${PATH}?${"&".repeat(1000)}dryRun=1`)).toMatch(/^400 .*1,000 parameters/);
    expect(await bound(typed(JSON_TYPE, "[".repeat(999) + "]".repeat(999)))).toMatch(/^400 .*nested too deeply/);
  });

  test(`${guardName} ignores a field that a parser has nested`, async ({ standIn, binder }) => {
    const guard = guardOf({ ...standIn.options, ignore: ["user[captcha]"] });
    const bound = await binder(behind([express.urlencoded({ extended: true })])(guard));
    expect((await bound(typed(FORM, "user[captcha]=1&user[name]=Kim"))).fields).toEqual({ user: { name: "Kim" } });
  });

  test(`${guardName} binds a tenant's host, and the path that Express routes by`, async ({ standIn, binder }) => {
    const { url } = await binder(behind([])(guardOf(standIn.options)));
    const bound = async (host, path = PATH) => {
      await new Promise((resolve) => httpRequest(url, { method: "POST", path, headers: { host } }, resolve).end());
      return standIn.asked.at(-1).params?.$call;
    };
    expect(await bound("Acme.example.com:8443")).toEqual({ method: "POST", host: "acme.example.com", path: PATH });
    for (const instance of ["10.0.0.7:3000", "[::1]", "web-2", "web-2.internal"]) {
      expect(await bound(instance)).toEqual({ method: "POST", path: PATH });
    }
    expect((await bound(`shop${PATH}?#`, "/orders/8/../7/refund")).path).toBe("/orders/8/../7/refund");
  });

  test(`${guardName} binds files on disk, and refuses a body it cannot see`, async ({ standIn, binder, scratch }) => {
    const guard = guardOf(standIn.options);
    const upload = multipart(["file", new File(["abc"], "a.txt")]);
    const onDisk = await binder(behind([multer({ dest: scratch }).single("file")])(guard));
    expect((await onDisk(upload)).files).toEqual({ file: [{ name: "a.txt", type: "application/octet-stream", bytes: 3, sha256: sha256("abc") }] });

    const elsewhere = { _handleFile: (_req, { stream }, done) => text(stream).then(() => done(null, {})) };
    const swallow = (req, _res, next) => text(req).then(() => next());
    const handler = guard.handler(INTENT, () => new Response());
    for (const listener of [
      behind([multer({ storage: elsewhere }).any()])(guard),
      behind([swallow])(guard),
      fetchListener((request) => request.text().then(() => handler(request))),
    ]) {
      expect(await (await binder(listener))(upload)).toMatch(/^500 .*misconfigured.*cannot see/);
    }
    expect([standIn.asked.length, standIn.errors.length]).toEqual([1, 3]);
  });

  test(`${guardName} binds a server action's input, and hides that from the action`, async ({ standIn }) => {
    const intent = () => ({ ...INTENT(), params: { kept: 1, $call: { path: "/made/up" } } });
    const action = guardOf(standIn.options).action(intent, (_input, approval) => approval.params);
    const bound = async (input) => {
      expect(await action(input)).toEqual({ ok: true, value: { kept: 1 } });
      return standIn.asked.at(-1).params.$call;
    };
    const { body: form } = multipart(["id", "7"], ["$ACTION_ID_1", ""], ["none", new File([], "")]);
    expect(await bound(form)).toEqual({ fields: { id: "7" } });
    expect(await bound({ id: 7, left: undefined })).toEqual({ fields: { id: 7 } });
    expect([await bound(7), await bound(undefined)]).toEqual([{ body: 7 }, {}]);
    const nested = await bound([multipart(["password", "x"]).body]);
    expect(nested, "a secret stays under its name").toEqual({ body: [{ "(FormData)": [{ password: "x" }] }] });
    const inputs = [1, 2].flatMap((n) => [
      ...[new Set([n]), new Map([["a", n]]), new Date(n), new Uint8Array([n]), new Blob([`${n}`]), BigInt(n)],
      ...[{ "(Set)": [n] }, multipart(["a", `${n}`]).body, [NaN, Infinity][n - 1]],
    ]);
    const described = new Set();
    for (const input of inputs) described.add(stringifyJson(await bound([input])));
    expect(described.size).toBe(inputs.length);
    expect(await action([Promise.resolve(7)])).toMatchObject({ message: expect.stringContaining("a Promise") });
  });

  test(`${guardName} refuses an intent that would leave something unbound`, async ({ standIn }) => {
    const action = guardOf(standIn.options).action((intent) => intent, () => "done");
    for (const [more, problem] of [
      [{ target: undefined }, "intent.target is undefined"],
      [{ params: undefined }, "intent.params is undefined"],
      [{ params: { amount: undefined } }, "intent.params.amount is undefined"],
      [{ params: { to: [{ toJSON: () => ({ id: undefined }) }] } }, "intent.params.to.0.id is undefined"],
      [{ params: { ids: Array(1) } }, "intent.params.ids.0 is undefined"],
      [{ params: ["amount"] }, "intent.params must be an object"],
      [{ parms: { amount: 5 } }, "intent.parms is not"],
      [{ target: JSON.parse("9007199254740993") }, "intent.target may have been rounded"],
    ]) {
      const { message } = await action({ ...INTENT(), ...more }).catch((error) => error);
      expect(message).toContain(problem);
    }
    expect(standIn.asked).toEqual([]);
    expect(() => guardOf({ ...standIn.options, ignore: "captcha" })).toThrow("ignore must be a list");
  });
}

test("half of an emoji outside the intent does not stop the call", async ({ standIn }) => {
  const cut = "Ship it \ud83d";
  const withKey = GUARDS.createKeyGuard({ ...standIn.options, caller: () => ({ ...CALLER, name: cut, session: cut }) });
  expect(await withKey.action(() => ({ ...INTENT(), reason: cut }), () => "done")()).toMatchObject({ ok: true });
  const headers = new Map([["user-agent", cut]]);
  const withSession = createGuard({ ...standIn.options, expectUser: "countersign-only" });
  expect(await withSession.action(() => headers, INTENT, () => "done")(7, "token", cut)).toMatchObject({ ok: true });
});

test("what Countersign approved for one order and amount runs for no other", async ({ page, server, listen }) => {
  const pm = await server.session();
  const send = (url, path, amount, headers) =>
    fetch(url + path, { method: "POST", headers, body: new URLSearchParams({ amount, password: "a secret" }) });
  const outcomes = async (url, headers) => [
    (await send(url, PATH, 5000, headers)).ok,
    (await send(url, "/orders/8/refund", 5, headers)).ok,
    await (await send(url, PATH, 5, headers)).json(),
  ];
  const options = { baseUrl: server.url, key: server.key };

  const withKey = await listen(behind([])(GUARDS.createKeyGuard(options)));
  await page.goto((await (await send(withKey, PATH, 5)).json()).request.url);
  await expect(page.getByRole("main")).toContainText(/amount.*5/i);
  await enterCode(page, server);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Approved");
  expect(await outcomes(withKey)).toEqual([false, false, "5"]);

  const withSession = await listen(behind([])(GUARDS.createGuard(options)));
  const authorization = `Bearer ${pm.accessToken}`;
  const { action, target, params } = (await (await send(withSession, PATH, 5, { authorization })).json()).challenge;
  const proof = { action, target, params, password: PASSWORD };
  const { reauthToken } = await server.call("POST", "/api/auth-client/reauth/confirm", proof, pm);
  expect(await outcomes(withSession, { authorization, "x-reauth-token": reauthToken })).toEqual([false, false, "5"]);
});
