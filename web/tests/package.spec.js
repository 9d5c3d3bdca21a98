// The archive that `npm pack` makes, as an adopter gets it.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

import { test as base } from "./harness-client.js";
import { expect, PASSWORD, WEB } from "./harness.js";

const APP = `
import { ApiError, createClient, type Client } from "countersign-web";
import { useGuardedFetch } from "countersign-web/react";
import { useState } from "react";
import { createRoot } from "react-dom/client";

declare const API: string;
const client: Client = createClient({ baseUrl: API, strings: { confirm: "Approve" } });

// @ts-expect-error The declarations are not \`any\`.
createClient({ getToken: "text" });

function App() {
  const { run, pending, error } = useGuardedFetch(client);
  const [deleted, setDeleted] = useState("nobody");
  async function remove() {
    const headers = { "content-type": "application/json" };
    const response = await run(API + "/api/admin/delete-user", { method: "POST", headers, body: '{"userId":"usr_sam"}' });
    if (response) setDeleted((await response.json()).email);
  }
  const status = pending ? "Pending" : error ? "Failed: " + (error instanceof ApiError && error.code) : "Deleted " + deleted;
  return <><button onClick={remove}>Delete</button><h1>{status}</h1></>;
}

createRoot(document.querySelector("main")!).render(<App />);`;

const BACKEND = `
import { ApprovalError, createRobot } from "countersign-web/robot";
import { createGuard } from "countersign-web/server";
import { Hono, type Context } from "hono";

const guard = createGuard({ baseUrl: "https://auth.example.com", expectUser: "countersign-only" });
const intentOf = (id?: string) => ({ action: "delete_project", target: id });

new Hono().delete("/:id", guard.handler((c: Context) => intentOf(c.req.param("id")), (c, _next, { user }) => c.json(user)));

export const DELETE = guard.handler(
  async (_request: Request, { params }: { params: Promise<{ id: string }> }) => intentOf((await params).id),
  async (_request, { params }, { user }) => Response.json([(await params).id, user.email]),
);

const outcome = await guard.action(() => new Headers(), intentOf, () => 1)("prj_1");
export const shown: number | string = outcome.ok ? outcome.value : outcome.message;

export const voters: string[] | string = await createRobot()
  .waitForApproval(intentOf("prj_1"), { onWaiting: ({ votes, required }) => votes.length < required })
  .then(({ approvedBy }) => approvedBy.map(({ email }) => email), (error) => (error instanceof ApprovalError ? error.code : "other"));

// @ts-expect-error An intent names its action.
guard.express(() => ({ target: "prj_1" }));`;

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe" });
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  }
}

const test = base.extend({
  /** A folder with the archive installed, and nothing else. */
  scratch: [
    async ({}, use) => {
      const folder = mkdtempSync(join(tmpdir(), "countersign-"));
      run(WEB, "npm", "pack", "--pack-destination", folder);
      const [archive] = readdirSync(folder);
      writeFileSync(join(folder, "package.json"), '{"type": "module"}');
      run(folder, "npm", "install", "--offline", "--no-audit", `./${archive}`);
      await use(folder);
      rmSync(folder, { recursive: true });
    },
    { scope: "worker", timeout: 120_000 },
  ],

  serverEnv: ({ site }, use) => use({ ALLOWED_ORIGINS: site.url }),
});

// One worker, since packing writes web/types.
test.describe.configure({ mode: "default" });

test("the package brings no dependency, and loads without a DOM", ({ scratch }) => {
  expect(readdirSync(join(scratch, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["countersign-web"]);
  const script = 'import("countersign-web").then((module) => console.log(Object.keys(module.createClient()).join()))';
  expect(run(scratch, process.execPath, "--eval", script)).toBe("fetch,api,reauthenticate\n");
});

test("the server's guard and the robot load, and their declarations fit Hono and a route handler", ({ scratch }) => {
  const script = 'import("countersign-web/server").then((module) => console.log(Object.keys(module).join()))';
  expect(run(scratch, process.execPath, "--eval", script)).toBe("createGuard,createKeyGuard\n");
  expect(run(scratch, process.execPath, "--eval", script.replace("/server", "/robot"))).toBe("ApprovalError,createRobot\n");
  writeFileSync(join(scratch, "backend.ts"), BACKEND);
  symlinkSync(join(WEB, "node_modules/hono"), join(scratch, "node_modules/hono"));
  run(scratch, join(WEB, "node_modules/.bin/tsc"), "--noEmit", "--strict", "--module", "nodenext", "backend.ts");
});

test("the client and the dialog are under 12.5 KB, with each shipped file gzipped alone", ({ scratch }) => {
  const folder = join(scratch, "node_modules/countersign-web/client");
  const files = readdirSync(folder).filter((name) => !["react.js", "sign-in.js"].includes(name));
  const bytes = files.reduce((sum, name) => sum + gzipSync(readFileSync(join(folder, name))).length, 0);
  console.log(`${bytes} bytes gzipped: ${files.join(", ")}`);
  expect(files).toEqual(expect.arrayContaining(["client.js", "dialog.js"]));
  expect(bytes).toBeLessThan(12_500);
});

test("a React app on another origin type-checks, and guards a call", async ({ scratch, site, server, page, signIn }) => {
  writeFileSync(join(scratch, "app.tsx"), APP);
  for (const name of ["react", "react-dom", "@types"]) symlinkSync(join(WEB, "node_modules", name), join(scratch, "node_modules", name));
  run(scratch, join(WEB, "node_modules/.bin/tsc"), "--noEmit", "--strict", "--jsx", "react-jsx", "--module", "nodenext", "app.tsx");
  const define = { API: JSON.stringify(server.url) };
  const { outputFiles } = await build({ entryPoints: [join(scratch, "app.tsx")], bundle: true, write: false, jsx: "automatic", define });
  site.files["/app.js"] = { type: "text/javascript", body: outputFiles[0].text };
  site.files["/"] = { type: "text/html", body: '<!doctype html><main></main><script src="/app.js"></script>' };

  await signIn();
  // The refresh must cross origins too.
  await server.advance(900);
  await page.goto(site.url);
  const press = (name) => page.getByRole("button", { name }).click();
  const status = page.locator("h1");
  await press("Delete");
  await expect(status).toHaveText("Pending");
  await press("Cancel");
  await expect(status).toHaveText("Deleted nobody");

  await press("Delete");
  await page.getByLabel("Password").fill(PASSWORD);
  await press("Approve: Delete user");
  await expect(status).toHaveText("Deleted sam@example.com");

  await press("Delete");
  await expect(status).toHaveText("Failed: not_found");
});
