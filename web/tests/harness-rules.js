// The rule and the robot's key of docs/robots.md, approvers who vote by the API, and a network that fails.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

import { snippets, test as base } from "./harness-apps.js";

export const DEPLOY = { deploy: { summary: "Deploy {target}" } };
const [KEY, { approvalRules: RULES }] = snippets("robots.md", "A key and a rule").map((json) => JSON.parse(json));

export const test = base.extend({
  declared: [{ name: "Shop", actions: { ...DEPLOY, delete_project: { summary: "Delete the project {target}" } } }, { option: true }],

  /** Rules besides those of the docs, or in their place. */
  rules: [{}, { option: true }],

  approvals: async ({ server, rules }, use) => {
    const [admin, approvalRules, voters] = [await server.session(), { ...RULES, ...rules }, {}];
    for (const name of new Set(Object.values(approvalRules).flatMap(({ approvers }) => approvers.map((id) => id.slice("usr_".length))))) {
      const session = await server.session(`${name}@example.com`);
      voters[name] = { ...session, ...(await server.enrolTotp(session)) };
    }
    const robotKey = await server.guarded("POST", "/api/admin/keys", { ...KEY, actions: [...KEY.actions, "delete_project"] }, admin);
    await server.guarded("POST", "/api/stmp/settings", { approvalRules }, admin);
    const vote = (way, params) => async (id, name = "ops") => {
      const proof = { totp: await server.totp(voters[name].secret), action: "approve_request", target: id, params };
      const { reauthToken } = await server.call("POST", "/api/auth-client/reauth/confirm", proof, voters[name]);
      return server.call("POST", `/api/requests/${id}/${way}`, { reauthToken }, voters[name]);
    };
    await use({
      key: robotKey.key,
      approve: vote("approve", {}),
      reject: vote("reject", { vote: "against" }),
      /** Those that the approvers were asked about. */
      requests: async () => (await server.call("GET", "/api/requests", undefined, voters.ops)).items,
      asRobot: (method, path, body) => server.call(method, path, body, { accessToken: robotKey.key }),
    });
  },

  /**
   * Gives the URL of a new proxy to `dev`. `meddle(call, forward)` gives the answer, or nothing to drop the connection. A call
   * is "ask", "watch", "spend" or "cancel".
   */
  network: async ({ server }, use) => {
    const proxies = [];
    await use(async (meddle) => {
      const proxy = createServer(async (request, response) => {
        const [{ method, url, headers }, body] = [request, (await text(request)) || undefined];
        const call = method === "GET" ? "watch" : url.endsWith("/cancel") ? "cancel" : body.includes('"requestId"') ? "spend" : "ask";
        const answer = await meddle(call, async () => {
          const real = await fetch(server.url + url, { method, body, headers: { authorization: headers.authorization } });
          // Without its Retry-After, the robot looks sooner.
          return { status: real.status, body: await real.text() };
        });
        if (answer) response.writeHead(answer.status, answer.headers).end(answer.body);
        else response.destroy();
      });
      proxies.push(proxy);
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      return `http://127.0.0.1:${proxy.address().port}`;
    });
    for (const proxy of proxies) proxy.close().closeAllConnections();
  },
});
