// What the browser keeps of a call while the person is on the approval page, and what it leaves on the disk.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

import { createKeyGuard } from "countersign-web/server";
import { build } from "esbuild";
import express from "express";

import { press, title } from "./console.js";
import { blockPopups, EMAIL, enterCode, test as base } from "./harness-apps.js";
import { expect, WEB } from "./harness.js";

const SECRET = "Xq7zK2vW9pLm4TbR";
const CONTROL = "Hn3cJ8yF5sDg6QeU";

const SCRIPT = `
import { approvedFetch, resumeFetch } from "./approval/index.js";
import { useApproval } from "./approval/react.js";
import { createElement } from "react";
import { createRoot } from "react-dom/client";

const password = () => document.querySelector("input").value;
const show = (text) => (document.querySelector("output").textContent = text);
const showResponse = async (response) => response && show(await response.text());
const post = (body, more) => ({ method: "POST", body, headers: { "x-csrf-token": "1", ...more } });
document.querySelector("#fetch").onclick = () => {
  const call = post(new URLSearchParams({ password: password() }), { "x-api-key": password() });
  approvedFetch("/fetch?tenant=1&keyId=7&pwd=" + password() + "&password=" + password(), call).then(showResponse);
};
resumeFetch({ headers: { authorization: "Bearer fresh" } }).then(showResponse);

const action = async (input, step) => (await fetch("/action", post(JSON.stringify({ input, step })))).json();
function Hook() {
  const { run } = useApproval(action, { onResult: (result) => show(result.value ?? result.message) });
  return createElement("button", { onClick: () => run({ password: password() }) }, "Hook");
}
createRoot(document.querySelector("div")).render(createElement(Hook));`;

const PAGE = `<!doctype html><html lang="en"><title>Shop</title><link rel="icon" href="data:,"><h1>Shop</h1>
<form method="post" action="/form"><input type="password" name="password" aria-label="Password"><button>Form</button>
</form><button id="fetch">Fetch</button><div></div><output></output><script src="/page.js"></script>`;

const test = base.extend({
  /** `caller` is who is signed in, and `headers` has those of each request to the endpoint for `fetch`. */
  shop: async ({ server, serve }, use) => {
    const shop = { caller: { id: 42, email: EMAIL, session: "one" }, headers: [] };
    const guard = createKeyGuard({ baseUrl: server.url, key: server.key, caller: () => shop.caller });
    const intent = () => ({ action: "delete_project" });
    const done = ({ password }) => `Done with the ${password === SECRET ? "right" : "wrong"} password`;
    const guarded = [express.urlencoded(), guard.express(intent), (req, res) => res.send(done(req.body))];
    const checks = (req, res, next) => {
      shop.headers.push(req.headers);
      return req.get("x-csrf-token") && req.query.tenant && req.query.keyId ? next() : res.sendStatus(403);
    };
    const action = guard.action(intent, done);
    const { outputFiles } = await build({ stdin: { contents: SCRIPT, resolveDir: WEB }, bundle: true, write: false });
    const app = express().get("/", (_req, res) => res.send(PAGE));
    app.get("/page.js", (_req, res) => res.type("js").send(outputFiles[0].text));
    app.all("/form", guarded).post("/fetch", checks, guarded);
    app.post("/action", express.json({ type: "*/*" }), async ({ body }, res) => {
      res.json(await action(body.input, body.step));
    });
    await serve(app);
    await use(Object.assign(shop, { action }));
  },
});

async function leave(page, appUrl, button) {
  await blockPopups(page);
  await page.goto(appUrl);
  await page.getByLabel("Password").fill(SECRET);
  await press(page, button);
  await expect(title(page)).toContainText("asks for your approval");
}

/** The files under a folder that hold the text, in UTF-8, UTF-16 or base64. */
function filesWith(folder, text) {
  const inBase64 = [0, 1, 2].map((offset) => btoa(text.slice(offset, offset + 12)));
  const spellings = [text, ...inBase64].flatMap((one) => [Buffer.from(one), Buffer.from(one, "utf16le")]);
  return readdirSync(folder, { recursive: true }).filter((name) => {
    if (!statSync(join(folder, name), { throwIfNoEntry: false })?.isFile()) return false;
    const content = readFileSync(join(folder, name));
    return spellings.some((spelling) => content.includes(spelling));
  });
}

for (const comesBack of [false, true]) {
  const who = comesBack ? "comes back" : "never comes back";
  test(`the profile of someone who ${who} holds no password`, async ({
    playwright, launchOptions, server, shop, appUrl, scratch,
  }) => {
    const profile = join(scratch, "profile");
    const browser = await playwright.chromium.launchPersistentContext(profile, launchOptions);
    try {
      for (const button of ["Form", "Fetch", "Hook"]) {
        const page = await browser.newPage();
        await leave(page, appUrl, button);
        if (!comesBack) continue;
        await enterCode(page, server);
        await expect(page.locator("body")).toContainText("Done with the right password");
      }
      // This shows that the search would find what the browser has stored.
      const control = await browser.newPage();
      await control.goto(appUrl);
      await control.evaluate((text) => sessionStorage.setItem("control", text), CONTROL);
    } finally {
      await browser.close();
    }
    expect(filesWith(profile, CONTROL)).not.toEqual([]);
    expect(filesWith(profile, SECRET)).toEqual([]);
    if (comesBack) expect(shop.headers.at(-1)).toMatchObject({ "x-api-key": SECRET });
    if (comesBack) expect(shop.headers.at(-2)).toMatchObject({ authorization: "Bearer fresh" });
  });
}

test("the key is given only in the same session, and only while the request is open", async ({ shop }) => {
  const resume = ({ id }) => shop.action(undefined, { request: id, resume: "1" });
  const { request } = await shop.action(7);
  const { storageKey } = await resume(request);
  expect(atob(storageKey)).toHaveLength(32);
  expect((await resume((await shop.action(8)).request)).storageKey).not.toBe(storageKey);
  shop.caller.session = "two";
  expect((await resume(request)).storageKey).not.toBe(storageKey);
  shop.caller.session = "one";
  expect((await resume(request)).storageKey).toBe(storageKey);
  await shop.action(undefined, { request: request.id, cancel: "1" });
  expect(await resume(request)).toEqual({ ok: false, error: "cancelled", message: "Cancelled. Nothing was done." });
});

for (const button of ["Form", "Fetch", "Hook"]) {
  test(`${button}: someone who comes back too late or in vain is told why`, async ({ page, server, shop, appUrl }) => {
    const expectTold = async (words) => {
      await expect(page.locator("body")).toContainText(words);
      expect(await page.evaluate(() => Object.keys(sessionStorage))).toEqual([]);
    };
    await leave(page, appUrl, button);
    shop.caller.session = "two";
    await enterCode(page, server);
    await expectTold(/Nothing was done/);

    await leave(page, appUrl, button);
    await server.advance(601);
    await page.reload();
    await press(page, "Back to Shop");
    await expectTold("The request has expired. Nothing was done.");

    await leave(page, appUrl, button);
    await press(page, "I did not start this: reject it");
    await press(page, "Back to Shop");
    await expectTold("The request was rejected. Nothing was done.");
  });
}
