// Better Auth with its JWT plugin, on loopback. `GET /mailed?to=ADDRESS` stands in for a mailbox.
// Usage: node better-auth.js PORT

import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { betterAuth } from "better-auth";
import { memoryAdapter } from "better-auth/adapters/memory";
import { toNodeHandler } from "better-auth/node";
import { bearer, jwt } from "better-auth/plugins";

const port = Number(process.argv[2]);
const baseURL = `http://127.0.0.1:${port}`;
/** @type {Map<string | null, string>} */
const mailed = new Map();

const handle = toNodeHandler(
  betterAuth({
    baseURL,
    secret: randomUUID(),
    telemetry: { enabled: false },
    database: memoryAdapter({ user: [], session: [], account: [], verification: [], jwks: [] }),
    emailAndPassword: { enabled: true },
    emailVerification: {
      sendOnSignUp: true,
      sendVerificationEmail: async ({ user, token }) => void mailed.set(user.email, token),
    },
    plugins: [jwt(), bearer()],
  }),
);

createServer((request, response) => {
  const url = new URL(request.url ?? "/", baseURL);
  if (url.pathname !== "/mailed") return handle(request, response);
  response.setHeader("content-type", "application/json");
  return response.end(JSON.stringify({ token: mailed.get(url.searchParams.get("to")) }));
}).listen(port, "127.0.0.1");
