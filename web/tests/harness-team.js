// The approvers of `dev --approvals`, and an admin who asks them, as scripts would act.
import { PASSWORD, expect, expectAccessible } from "./harness.js";

export const [ADMIN, OPS, PM] = ["admin@example.com", "ops@example.com", "pm@example.com"];
export const ASKER = "asha@example.com";
export const SETTINGS = "/api/stmp/settings";
export const LINK = /http\S+\/approve\/\S+#csticket_[0-9a-f]+/;

const APPROVERS = ["usr_admin", "usr_ops", "usr_pm"];

class Team {
  #sessions = new Map();

  constructor(server, asker) {
    Object.assign(this, { server, asker });
  }

  /** A demo approver's code. It moves the clock one step first, since a code works once. */
  async code(email) {
    await this.server.advance(30);
    return (await this.server.call("GET", "/dev/authenticators")).items.find((item) => item.email === email).code;
  }

  /** Resolves to the answer's body, even if it is a refusal. */
  async send(method, path, body, bearer, headers = {}) {
    const response = await fetch(this.server.url + path, { method, headers: { authorization: `Bearer ${bearer}`, ...headers }, body: JSON.stringify(body) });
    return response.json();
  }

  read(path) {
    return this.server.call("GET", path, undefined, this.asker);
  }

  /** The asker's call with a good token. Resolves to the request, or to the answer if it was done. */
  async ask([method, path, body], reason) {
    const { reauthToken } = await this.server.call("POST", "/api/auth-client/reauth/confirm", { password: PASSWORD }, this.asker);
    const headers = { "x-reauth-token": reauthToken, ...(reason && { "x-approval-reason": encodeURIComponent(reason) }) };
    const answer = await this.send(method, path, body, this.asker.accessToken, headers);
    if (answer.error) expect(answer.error, answer.message).toBe("approval_required");
    return answer.request ?? answer;
  }

  /** The demo robot asks to deploy. */
  deploy(changes) {
    return this.send("POST", "/api/guard", { action: "deploy", target: "production", params: { version: "1.4.2" }, ...changes }, this.server.robotKey);
  }

  async vote({ id }, email = ADMIN) {
    if (!this.#sessions.has(email)) this.#sessions.set(email, await this.server.session(email, await this.code(email)));
    const [as, intent] = [this.#sessions.get(email), { action: "approve_request", target: id, params: {} }];
    const { reauthToken } = await this.server.call("POST", "/api/auth-client/reauth/confirm", { totp: await this.code(email), ...intent }, as);
    return this.server.call("POST", `/api/requests/${id}/approve`, { reauthToken }, as);
  }

  /** Adds or replaces rules, with an approval. Each has the demo approvers. */
  async setRules(rules) {
    const { approvalRules } = await this.read(SETTINGS);
    for (const [action, rule] of Object.entries(rules)) approvalRules[action] = { approvers: APPROVERS, required: 1, ...rule };
    const call = ["POST", SETTINGS, { approvalRules }];
    await this.vote(await this.ask(call));
    expect(Object.keys((await this.ask(call)).approvalRules)).toEqual(expect.arrayContaining(Object.keys(rules)));
  }

  /** An approver's own link to a request. */
  link(email, { id }) {
    return this.server.mailed(email, new RegExp(`http\\S+/approve/${id}#csticket_[0-9a-f]+`));
  }
}

/** Adds `team` to a `test`, and starts its server with the demo rules. */
export const withRules = (test) =>
  test.extend({
    serverArguments: ({ serverArguments }, use) => use([...serverArguments, "--approvals"]),
    team: async ({ server }, use) => use(new Team(server, await server.account(ASKER, { name: "Asha Asker", role: "super_admin" }))),
  });

/** Checks a screen with axe, at a desk's width and a phone's. With SCREENSHOTS set to a folder, it also saves pictures there. */
export async function inspectScreen(page, name) {
  const size = page.viewportSize();
  for (const width of [1280, 340]) {
    await page.setViewportSize({ width, height: 1000 });
    await expectAccessible(page, ["minor", "moderate", "serious", "critical"]);
    const overflowing = () => [document.documentElement, ...document.querySelectorAll("dialog")].some((box) => box.scrollWidth > box.clientWidth);
    expect(await page.evaluate(overflowing), `${name} overflows ${width} pixels`).toBe(false);
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}-${width}.png` });
  }
  await page.setViewportSize(size);
}
