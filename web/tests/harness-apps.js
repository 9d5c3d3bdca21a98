// An application with a key, its servers, and the person at the approval page.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";

import { test as base, expect, WEB } from "./harness.js";

export const ROOT = join(WEB, "..");
export const EMAIL = "sam@example.com";
/** One that has python/requirements.txt and the package itself. */
export const PYTHON = process.env.PYTHON ?? "python3";

const ACTIONS = { delete_project: { summary: "Delete the project {target}", labels: { note: "Note" }, destructive: true } };

export const test = base.extend({
  /** The content of the actions file. */
  declared: [{ name: "Shop", actions: ACTIONS }, { option: true }],

  scratch: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), "countersign-"));
    await use(folder);
    rmSync(folder, { recursive: true, force: true });
  },

  /** On another site than Countersign's, which is localhost. */
  appUrl: async ({ port }, use) => use(`http://127.0.0.1:${port}`),

  serverArguments: async ({ declared, appUrl, scratch }, use) => {
    writeFileSync(join(scratch, "actions.json"), JSON.stringify({ ...declared, returnOrigins: [appUrl] }));
    await use(["--actions", join(scratch, "actions.json")]);
  },

  /** Serves a listener at `appUrl`. */
  serve: async ({ port }, use) => {
    const server = createServer();
    await use((listener) => once(server.on("request", listener).listen(port, "127.0.0.1"), "listening"));
    server.close().closeAllConnections();
  },

  /** Starts a program with the two variables that `dev` prints, and waits until it answers at `appUrl`. */
  launch: async ({ server, port, appUrl }, use, testInfo) => {
    const running = [];
    await use(async (command, args, options) => {
      const env = { ...process.env, COUNTERSIGN_URL: server.url, COUNTERSIGN_KEY: server.key, PORT: String(port), ...options.env };
      running.push(background(command, args, { ...options, env }));
      await running.at(-1).answersAt(appUrl);
    });
    for (const program of running) await testInfo.attach("application log", { body: await program.stop() });
  },

  /** Asks as a backend would, for the user 42. */
  ask: ({ server }, use) =>
    use(async (changes) => {
      const body = { action: "delete_project", target: 7, user: { id: 42, email: EMAIL }, session: "one", ...changes };
      const headers = { authorization: `Bearer ${server.key}` };
      return (await fetch(`${server.url}/api/guard`, { method: "POST", headers, body: JSON.stringify(body) })).json();
    }),
});

/** In a group of its own, so that its children end with it. */
export function background(command, args, options) {
  const child = spawn(command, args, { ...options, detached: true });
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const until = (what, check) =>
    expect
      .poll(async () => (await check()) || (child.exitCode === null ? false : `it has stopped: ${output}`), { message: what, timeout: 100_000 })
      .toBe(true);
  return {
    answersAt: (url) => until(`an answer at ${url}`, () => fetch(url, { redirect: "manual" }).then(() => true, () => false)),
    prints: (pattern) => until(`output with ${pattern}`, () => pattern.test(output)).then(() => output.match(pattern)),
    async stop() {
      // Asked politely, a server may wait for the browser's open connections.
      if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
      await closed;
      return output;
    },
  };
}

/** Node's request as a `Request`. */
export function asFetch(request) {
  const { method, headers, url } = request;
  const body = method === "GET" ? null : Readable.toWeb(request);
  return new Request(`http://${headers.host}${url}`, { method, headers, duplex: "half", body });
}

/** A Fetch-style handler as a listener for Node's server. */
export const fetchListener = (handler) => async (request, response) => {
  const answer = await handler(asFetch(request));
  response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
};

/** The code blocks under one heading of a page of the docs. */
export function snippets(page, heading) {
  const section = readFileSync(join(ROOT, "docs", page), "utf8").split("\n## ").find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^( *)```\w+\n(.*?)^\1```/gms)].map(([, indent, code]) => code.replaceAll(new RegExp(`^${indent}`, "gm"), ""));
}

/** Asks for a code on the page or in its dialog, and submits it. */
export async function enterCode(page, server, isAsked = false) {
  if (!isAsked) await page.getByRole("button", { name: "Email me a code" }).click();
  await expect(page.getByText("We sent a code")).toBeVisible();
  await page.getByLabel("Six-digit code").fill(await server.mailed(EMAIL));
  // A pop-up closes itself.
  await page.locator("#cs-confirm").click({ noWaitAfter: true });
}

/** Clicks, and gives the pop-up once it shows the request. */
export async function popupFrom(button) {
  const opened = button.page().context().waitForEvent("page");
  await button.click();
  const popup = await opened;
  await expect(popup.getByRole("heading", { level: 1 })).toContainText("asks for your approval");
  return popup;
}

export const blockPopups = (page) => page.addInitScript(() => (window.open = () => null));

export const events = async (server, event) => (await server.call("GET", `/api/admin/audit?event=${event}`, undefined, await server.session())).items;
