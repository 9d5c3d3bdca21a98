// Registers the app's action with `countersign dev`, as its demo super admin. On a deployed stack, use the console's settings.
import { exit } from "node:process";

import { baseUrl, port } from "./config.js";

const ADMIN = { email: "admin@example.com", password: "lantern mosaic tide" };
const ACTIONS = { delete_project: { permission: "projects:create", summary: "Delete the project {target}", destructive: true } };

const origin = `http://localhost:${port}`;
const headers = new Headers({ origin, "content-type": "application/json" });

/** @param {string} path @param {object} [body] */
async function call(path, body) {
  const response = await fetch(baseUrl + path, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) });
  if (!response.headers.has("access-control-allow-origin")) throw new Error(`${origin} is not an allowed origin`);
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.message);
  return answer;
}

try {
  headers.set("authorization", `Bearer ${(await call("/api/v1/auth/login", ADMIN)).accessToken}`);
  const { customActions } = await call("/api/stmp/settings");
  const { token } = await call("/api/admin/reauth", { password: ADMIN.password });
  await call("/api/stmp/settings", { customActions: { ...ACTIONS, ...customActions }, reauthToken: token });
} catch (error) {
  console.error(`Could not register the action at ${baseUrl}: ${error instanceof Error ? error.message : error}`);
  console.error(`Start Countersign with: ALLOWED_ORIGINS=${origin} cargo run -- dev`);
  exit(1);
}
