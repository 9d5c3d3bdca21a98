// A bare page with a client on it, for testing the client and the dialog apart from the console.
import { once } from "node:events";
import { createServer } from "node:http";

import { test as base, expect, expectAccessible, PASSWORD } from "./harness.js";

export const DELETE_SAM = ["POST", "/api/admin/delete-user", { userId: "usr_sam" }];
export const CONFIRM = "/api/auth-client/reauth/confirm";

const PAGE = `<!doctype html><html lang="en"><title>App</title><meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,"><main><h1>App</h1><button>Go</button></main>`;

/** Checks a state with axe and at a phone's width. With SCREENSHOTS set to a folder, it also saves pictures there. */
export async function inspect({ page, dialog }, state) {
  await expect(dialog.locator("[aria-disabled]")).toHaveCount(state === "loading" ? 1 : 0);
  await expectAccessible(page);
  for (const width of [320, 1280]) {
    await page.setViewportSize({ width, height: 720 });
    const fits = (box) => box.scrollWidth <= box.clientWidth && box.getBoundingClientRect().right <= innerWidth;
    expect(await dialog.evaluate(fits), `fits ${width} pixels`).toBe(true);
    for (const colorScheme of process.env.SCREENSHOTS ? ["dark", "light"] : []) {
      await page.emulateMedia({ colorScheme });
      await dialog.screenshot({ path: `${process.env.SCREENSHOTS}/dialog-${state}-${width}-${colorScheme}.png` });
    }
  }
}

class App {
  /** Every request that the page has made to the API. */
  requests = [];

  constructor(page) {
    this.page = page;
    this.dialog = page.getByRole("dialog");
    this.alert = this.dialog.getByRole("alert");
    /** Its label depends on the action. */
    this.confirm = this.dialog.locator("#cs-confirm");
    this.go = page.getByRole("button", { name: "Go" });
    page.on("request", (request) => request.resourceType() === "fetch" && this.requests.push(request));
  }

  /** Loads the page, which then has `countersign`, `client`, and `settle`, whose results `outcomes` reads. */
  async open(options = {}) {
    const headers = { "content-security-policy": "default-src 'none'; script-src 'self'; img-src data:; connect-src *" };
    await this.page.route("/app", (route) => route.fulfill({ body: PAGE, contentType: "text/html", headers }));
    await this.page.goto("/app");
    await this.page.evaluate(async (options) => {
      const countersign = await import("/client/index.js");
      const client = countersign.createClient({ ...options, onSignedOut: () => window.signOuts++ });
      const failure = (error) => ({ error: error.name, code: error.code });
      const settle = (promise) => void window.calls.push(promise.catch(failure));
      Object.assign(window, { countersign, client, settle, calls: [], signOuts: 0 });
    }, options);
  }

  /** Makes the page's button call `client.api`. */
  wire(call = DELETE_SAM) {
    return this.page.evaluate((call) => {
      document.querySelector("button").onclick = () => window.settle(window.client.api(...call));
    }, call);
  }

  async start(call) {
    await this.wire(call);
    await this.go.click();
  }

  outcomes() {
    return this.page.evaluate(() => Promise.all(window.calls.splice(0)));
  }

  signOuts() {
    return this.page.evaluate(() => window.signOuts);
  }

  sent(path) {
    return this.requests.filter((request) => new URL(request.url()).pathname === path);
  }

  button(name) {
    return this.dialog.getByRole("button", { name, exact: true });
  }

  field(label = "Password") {
    return this.dialog.getByLabel(label, { exact: true });
  }

  async answer(label = "Password", value = PASSWORD) {
    await this.field(label).fill(value);
    await this.confirm.click();
  }

  async expectSamDeleted() {
    expect(await this.outcomes()).toEqual([{ id: "usr_sam", email: "sam@example.com", deleted: true }]);
    await expect(this.page.locator("countersign-dialog")).toHaveCount(0);
  }

  /** Holds the requests to a path until the returned function is called. */
  async hold(path) {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await this.page.route(path, (route) => released.then(() => route.fallback()));
    return release;
  }
}

export const test = base.extend({
  app: async ({ page, signIn }, use) => {
    const app = new App(page);
    await signIn();
    await app.open();
    await use(app);
  },

  /** Another origin. It serves `files`, allows any caller, and keeps the headers that it gets in `received`. */
  site: async ({}, use) => {
    const site = { files: {}, received: [] };
    const server = createServer(({ method, url, headers }, response) => {
      if (method !== "OPTIONS") site.received.push(headers);
      const { status = 200, type = "text/plain", body = "" } = (method !== "OPTIONS" && site.files[url]) || {};
      response.writeHead(status, {
        "content-type": type,
        "access-control-allow-origin": headers.origin ?? "*",
        "access-control-allow-credentials": "true",
        "access-control-allow-headers": "authorization, x-reauth-token",
      });
      response.end(body);
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    await use(Object.assign(site, { url: `http://localhost:${server.address().port}` }));
    server.close();
    server.closeAllConnections();
  },
});
