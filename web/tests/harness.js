// Gives each test a `countersign dev` of its own, and fails it on any error that a page logs.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";

import { test as base, expect } from "@playwright/test";
import axe from "axe-core";
import { TOTP } from "otpauth";

export { expect };
export const WEB = join(import.meta.dirname, "..");
export const PASSWORD = "lantern mosaic tide";

export const BINARY = process.env.COUNTERSIGN ?? join(WEB, "../target/debug/countersign");

/** The API as a script sees it, for setting a test up and checking what it changed. */
export class Server {
  #secondsAhead = 0;

  /** `env` is what `dev` prints for the operator's commands. */
  constructor(url, env = {}) {
    Object.assign(this, { url, env, key: env.COUNTERSIGN_KEY, robotKey: env.COUNTERSIGN_ROBOT_KEY });
  }

  /** Runs an operator's command on this server's table. */
  operate(...args) {
    return promisify(execFile)(BINARY, args, { env: { ...this.env, AWS_EC2_METADATA_DISABLED: "true" } });
  }

  /** Resolves to the answer's body, and throws on a refusal. `as` is a result of `account` or `session`. */
  async call(method, path, body, as) {
    const headers = { "content-type": "application/json", ...(as && { authorization: `Bearer ${as.accessToken}` }) };
    const response = await fetch(this.url + path, { method, headers, body: JSON.stringify(body) });
    const answer = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${answer}`);
    return answer ? JSON.parse(answer) : undefined;
  }

  /** A guarded call, approved with the password. */
  async guarded(method, path, body, as) {
    const { reauthToken } = await this.call("POST", "/api/auth-client/reauth/confirm", { password: PASSWORD }, as);
    return this.call(method, path, { ...body, reauthToken }, as);
  }

  /** A new account and a bearer session of it. `password: null` makes one without a password. */
  async account(email, fields = {}) {
    return { email, ...(await this.call("POST", "/dev/accounts", { email, role: "user", password: PASSWORD, ...fields })) };
  }

  /** A bearer session of an existing account. One that has an authenticator app needs its code. */
  async session(email = "admin@example.com", totp = undefined) {
    return { email, ...(await this.call("POST", "/api/v1/auth/login", { email, password: PASSWORD, totp })) };
  }

  /** The mail to an address, newest first. */
  async mail(to) {
    return (await this.call("GET", "/dev/mail")).items.filter((letter) => letter.to === to);
  }

  /** The first match in the newest mail that has one. By default that is a six-digit code. */
  async mailed(to, pattern = /\b\d{6}\b/) {
    const find = async () => (await this.mail(to)).map((letter) => letter.text.match(pattern)?.[0]).find(Boolean);
    await expect.poll(find, { message: `mail to ${to} with ${pattern}` }).toBeTruthy();
    return find();
  }

  async advance(seconds) {
    await this.call("POST", "/dev/clock", { advanceSeconds: seconds });
    this.#secondsAhead += seconds;
  }

  /** An authenticator app's code. It moves the clock one step first, since a code works once. */
  async totp(secret) {
    await this.advance(30);
    return new TOTP({ secret: secret.replaceAll(" ", "") }).generate({ timestamp: Date.now() + this.#secondsAhead * 1000 });
  }

  /** Gives an account an authenticator app. */
  async enrolTotp(as) {
    const { secret } = await this.guarded("POST", "/api/auth-client/factors/totp", {}, as);
    const { recoveryCodes } = await this.call("POST", "/api/auth-client/factors/totp/confirm", { code: await this.totp(secret) }, as);
    return { secret, recoveryCodes };
  }
}

export const test = base.extend({
  /** More environment for `dev`: `test.use({ serverEnv: { VIEW_AS: "true" } })`. */
  serverEnv: [{}, { option: true }],

  /** `dev` must know an app's origin before that app can start. */
  port: async ({}, use) => {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    const { port } = probe.address();
    await once(probe.close(), "close");
    await use(port);
  },

  /** Serves a listener on a free port, and gives its URL. */
  listen: async ({}, use) => {
    const servers = [];
    await use(async (listener) => {
      const server = createHttpServer(listener).listen(0, "127.0.0.1");
      servers.push(server);
      await once(server, "listening");
      return `http://127.0.0.1:${server.address().port}`;
    });
    for (const server of servers) server.close().closeAllConnections();
  },

  serverArguments: async ({}, use) => use([]),

  server: async ({ serverEnv, serverArguments }, use, testInfo) => {
    if (!existsSync(BINARY)) throw new Error(`${BINARY} is missing. Run \`cargo build\`, or set COUNTERSIGN.`);
    const child = spawn(BINARY, ["dev", "--port", "0", "--json", ...serverArguments], { env: serverEnv });
    const log = text(child.stderr);
    const exited = once(child, "exit");
    try {
      const { value: line } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
      if (!line) throw new Error(`The server stopped before it was ready: ${await log}`);
      const { url, env } = JSON.parse(line);
      await use(new Server(url, env));
    } finally {
      child.kill();
      await exited;
      await testInfo.attach("server log", { body: await log });
    }
  },

  baseURL: ({ server }, use) => use(server.url),

  context: ({ context, server }, use) => watched(context, server, use),

  /** `signIn(email)` gives the browser that account's cookies, with or without a password. */
  signIn: ({ context }, use) => use((email) => signInTo(context, email)),

  /** A virtual passkey device. `verifies(false)` makes it fail to recognise its owner. */
  authenticator: async ({ page }, use) => use(await addAuthenticator(page)),

  /** A second person's browser, with a passkey device of its own where the browser can have one. */
  phone: async ({ browser, browserName, server }, use) => {
    const context = await browser.newContext({ baseURL: server.url, viewport: { width: 375, height: 667 }, hasTouch: true });
    await watched(context, server, async () => {
      const page = await context.newPage();
      if (browserName === "chromium") await addAuthenticator(page);
      await use(page);
    }).finally(() => context.close());
  },
});

export async function signInTo(context, email = "admin@example.com") {
  await expect(await context.request.post("/dev/sign-in", { data: { email } })).toBeOK();
}

async function watched(context, server, use) {
  const errors = [];
  context.on("weberror", (event) => errors.push(event.error().stack));
  context.on("console", (message) => {
    if (message.type() === "error" && isOurs(message)) errors.push(`${message.text()} (${message.location().url})`);
  });
  if (process.env.COUNTERSIGN_WEB_FROM_DISK) await serveFromDisk(context, server.url);
  await use(context);
  expect(errors, "errors in the browser's console").toEqual([]);
}

async function addAuthenticator(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const { authenticatorId } = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "internal", hasResidentKey: true, hasUserVerification: true, isUserVerified: true },
  });
  return { verifies: (isUserVerified) => devtools.send("WebAuthn.setUserVerified", { authenticatorId, isUserVerified }) };
}

/** Firefox's driver cannot emulate the system's colour scheme. */
export const canBeDark = (page) => page.context().browser().browserType().name() === "chromium";

/** Fails on any violation of those impacts in the page as it stands, in light or in dark. */
export async function expectAccessible(page, impacts = ["serious", "critical"]) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  for (const colorScheme of canBeDark(page) ? ["dark", "light"] : ["light"]) {
    await page.emulateMedia({ colorScheme });
    // The scheme changes nothing but colours.
    const options = { resultTypes: ["violations"], preload: false, ...(colorScheme === "dark" && { runOnly: ["color-contrast", "link-in-text-block"] }) };
    const { violations } = await page.evaluate((options) => window.axe.run(options), options);
    const found = violations
      .filter(({ impact }) => impacts.includes(impact))
      .flatMap(({ id, nodes }) => nodes.map((node) => `${id} at ${node.target}: ${node.failureSummary}`));
    expect(found, `axe, in ${colorScheme}`).toEqual([]);
  }
}

/** Chromium logs every refused API call, which is no fault. A missing file or a broken content security policy is one. */
function isOurs(message) {
  return !message.text().startsWith("Failed to load resource") || /\.(js|css|svg)$/.test(message.location().url);
}

/** The binary embeds `web/`. This shows an edit without a rebuild, under the server's own policy. */
async function serveFromDisk(context, origin) {
  const headers = { "content-security-policy": (await fetch(origin)).headers.get("content-security-policy") };
  const fileOf = ({ pathname }) => {
    if (/^\/(bundle|client|console)\/|^\/dev\/.*\.js$/.test(pathname)) return pathname;
    if (pathname.startsWith("/approve/")) return "page/index.html";
    return /^(\/users)?\/[^/.]*$/.test(pathname) ? "console/index.html" : undefined;
  };
  await context.route(
    (url) => url.origin === origin && fileOf(url) !== undefined,
    (route) => {
      const path = join(WEB, fileOf(new URL(route.request().url())));
      return route.fulfill(existsSync(path) ? { path, headers } : { status: 404 });
    },
  );
}
