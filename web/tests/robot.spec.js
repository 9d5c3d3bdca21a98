// `countersign-web/robot` against `dev`, and the programs of docs/robots.md. A test's robots wait side by side, to save time.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inspect, promisify } from "node:util";

import { ApprovalError, createRobot } from "countersign-web/robot";

import { connect } from "../server/connection.js";
import { Wait } from "../server/wait.js";
import { events, PYTHON, snippets } from "./harness-apps.js";
import { test as base } from "./harness-rules.js";
import { BINARY, expect, WEB } from "./harness.js";

const intentOf = (target) => ({ action: "deploy", target, params: { build: 89441000301234567891n }, reason: "A fix" });

const test = base.extend({
  /** Gives a robot's approval or its error. It stands still in `onWaiting` until `meanwhile` is done. */
  robot: ({ server, approvals }, use) =>
    use((target, meanwhile = () => {}, { baseUrl = server.url, ...options } = {}) =>
      createRobot({ baseUrl, key: approvals.key })
        .waitForApproval(intentOf(target), { onWaiting: meanwhile, ...options })
        .catch((error) => (expect(inspect(error, { depth: 9 })).not.toContain(approvals.key.slice(-20)), error)),
    ),

  /** Ends the programs that a failed test has left waiting. */
  atTheEnd: async ({}, use) => {
    const end = new AbortController();
    await use(end.signal);
    end.abort();
  },

  /** One at a time, since each moves the clock for its code. */
  inTurn: async ({}, use) => {
    let last = Promise.resolve();
    await use((step) => (request) => (last = last.then(() => step(request))));
  },
});

/** For each robot: how it ended, and what it last saw of its request. */
async function endings(robots) {
  const ending = (end) => (end instanceof ApprovalError ? `${end.code} ${end.request?.status}` : (end.message ?? `spent ${end.target}`));
  return Promise.all(robots.map((robot) => robot.then(ending)));
}

test.describe("with two votes", () => {
  test.use({ rules: { deploy: { approvers: ["usr_ops", "usr_pm", "usr_tech"], required: 2 } } });

  test("a robot is told of each vote, and spends the approval once", async ({ server, approvals, robot, network }) => {
    const [told, calls] = [[], []];
    const baseUrl = await network((call, forward) => (calls.push(call), forward()));
    const approval = await robot("api", (request) => approvals.approve(request.id, ["ops", "pm"][told.push(request) - 1]), { baseUrl });
    expect(told).toMatchObject([
      { summary: "Deploy api", reason: "A fix", required: 2, votes: [], approvers: expect.arrayContaining([expect.objectContaining({ email: "tech@example.com" })]) },
      { votes: [{ email: "ops@example.com", vote: "for" }] },
    ]);
    expect(approval).toMatchObject({ target: "api", user: null, requestId: told[0].id, approvedBy: [{ id: "usr_ops" }, { id: "usr_pm" }] });
    expect(calls).toEqual(["ask", "watch", "watch", "spend"]);
    expect(await events(server, "action.deploy")).toHaveLength(1);
  });
});

test("each way for a wait to end has its code, and leaves nothing open", async ({ server, approvals, robot, inTurn }) => {
  const [stop, { approve, reject, asRobot }] = [new AbortController(), approvals];
  const spendElsewhere = ({ id }) => approve(id).then(() => robot("shared"));
  expect(
    await endings([
      robot("rejected", inTurn(({ id }) => reject(id))),
      robot("cancelled", ({ id }) => asRobot("POST", `/api/requests/${id}/cancel`)),
      robot("shared", inTurn(spendElsewhere)),
      robot("aborted", () => void setTimeout(() => stop.abort()), { signal: stop.signal }),
      robot("never asked", undefined, { signal: AbortSignal.abort() }),
      robot("late", undefined, { maxWaitMs: 1 }),
      robot("late by signal", undefined, { signal: AbortSignal.timeout(1000) }),
      robot("broken", () => Promise.reject(new Error("The callback's own"))),
    ]),
  ).toEqual([
    "approval_rejected rejected",
    "cancelled cancelled",
    "already_used used",
    "aborted cancelled",
    "aborted undefined",
    "timeout cancelled",
    "timeout cancelled",
    "The callback's own",
  ]);
  const statuses = (await approvals.requests()).map(({ status }) => status).sort();
  expect(statuses).toEqual([...Array(5).fill("cancelled"), "rejected", "used"]);
  expect(await endings([robot("rejected")])).toEqual(["approval_rejected rejected"]);
  expect(await events(server, "action.deploy")).toHaveLength(1);
});

test("an approval that is void or late is not spent, and nobody is asked again", async ({ server, approvals, robot, network }) => {
  const admin = await server.session();
  const deactivating = await network(async (call, forward) => {
    if (call === "spend") await server.guarded("POST", "/api/admin/user-status", { userId: "usr_pm", status: "deactivated" }, admin);
    return forward();
  });
  const voided = await robot("void", ({ id }) => approvals.approve(id, "pm"), { baseUrl: deactivating });
  expect(voided).toMatchObject({ code: "cancelled", request: { cause: "voter_changed" } });
  const late = robot("late", () => server.advance(24 * 3600), { baseUrl: await network((_, forward) => forward()) });
  expect(await endings([late])).toEqual(["expired expired"]);
  expect([(await events(server, "request.created")).length, await events(server, "action.deploy")]).toEqual([2, []]);
});

test("a failing network is borne, and never taken for an approval", async ({ approvals, robot, network, inTurn }) => {
  const approve = inTurn(({ id }) => approvals.approve(id));
  const redirected = [];
  const elsewhere = await network((call) => void redirected.push(call));
  /** Meddles with the first call of one kind. */
  const once = (kind, meddle) => {
    let isDone = false;
    return network((call, forward) => (call === kind && !isDone ? ((isDone = true), meddle(forward)) : forward()));
  };
  const lose = (forward) => forward().then(() => {});
  const change = (from, to) => (forward) => forward().then(({ status, body }) => ({ status, body: body.replace(from, to) }));
  const stop = new AbortController();
  const cases = [
    ["spent 0", once("ask", lose)],
    ["spent 1", once("watch", () => {})],
    ["spent 2", once("watch", () => ({ status: 502, body: "<html>" }))],
    ["spent 3", once("watch", () => ({ status: 307, headers: { location: elsewhere } }))],
    ["spent 4", once("spend", () => ({ status: 503, body: '{"error":"unavailable","message":"Busy."}' }))],
    ...[404, 403, 200].map((status, n) => [`spent ${5 + n}`, once("watch", () => ({ status, body: "<html>" }))]),
    ["spent 8", once("spend", () => ({ status: 404, body: '{"error":"Not Found","message":"No route"}' }))],
    ["timeout cancelled", once("ask", lose), { maxWaitMs: 0 }],
    ["outcome_unknown used", once("spend", lose)],
    ["outcome_unknown used", once("spend", change("891", "890"))],
    ["outcome_unknown used", once("spend", change('"user":null', '"user":{"id":1}'))],
    ["approval_unavailable undefined", network(() => {})],
    ["approval_unavailable pending", network((call, forward) => call === "ask" && change(/"expiresAt":"\d+/, '"expiresAt":"2001')(forward))],
    ["aborted cancelled", once("ask", (forward) => (stop.abort(), forward())), { signal: stop.signal }],
    ["timeout cancelled", once("cancel", () => {}), { maxWaitMs: 0, onWaiting: undefined }],
  ];
  const robots = cases.map(async ([, baseUrl, options], index) => robot(index, approve, { baseUrl: await baseUrl, ...options }));
  expect(await endings(robots)).toEqual(cases.map(([ending]) => ending));
  expect(redirected).toEqual([]);
});

test("it slows down, obeys Retry-After, and is refused at once for a mistake", async ({ server, approvals, network }) => {
  const { key } = approvals;
  let isBusy = false;
  const baseUrl = await network(async (call, forward) =>
    isBusy ? { status: 429, headers: { "retry-after": "60" }, body: "{}" } : { ...(await forward()), headers: call === "ask" ? { "retry-after": "4" } : {} },
  );
  const [wait, pauses] = [new Wait(connect({ baseUrl, key }), intentOf("api")), []];
  for (isBusy of [false, false, false, true, false, false, false, false]) pauses.push(await wait.step().then(() => wait.pauseMs));
  expect(pauses).toEqual([4000, 4000, 5000, 60_000, 7812.5, 9765.625, 10_000, 10_000]);
  const inAMinute = new Date(Date.now() + 60_000).toUTCString();
  for (const [status, retryAfter] of [[404, "60"], [200, "60"], [503, inAMinute]]) {
    const restarting = await network(() => ({ status, headers: { "retry-after": retryAfter }, body: "<html>" }));
    const waiting = new Wait(connect({ baseUrl: restarting, key }), intentOf("api"));
    await waiting.step();
    expect(waiting.pauseMs).toBeGreaterThan(50_000);
  }

  const refusal = (settings, intent) => createRobot({ baseUrl: server.url, key, ...settings }).waitForApproval({ action: "deploy", ...intent }).catch((error) => error);
  for (const [code, settings, intent] of [
    ["misconfigured", { key: `${key}0` }],
    ["misconfigured", { key: `${key}\nmore` }],
    ["misconfigured", {}, { params: { ids: new Set() } }],
    ["misconfigured", {}, { parms: { version: 1 } }],
    ["misconfigured", {}, { params: { $call: { fields: { version: 1 } } } }],
    ["invalid_request", { key: server.key }],
    ["forbidden", {}, { action: "delete_project" }],
  ]) {
    const error = await refusal(settings, intent);
    expect([error.code, inspect(error).includes(key.slice(-20))]).toEqual([code, false]);
  }
  await expect(createRobot().waitForApproval({ action: "deploy" }, { maxWaitMs: "5" })).rejects.toThrow("maxWaitMs");
});

test("the docs' job and tools deploy what is approved, and nothing else", async ({ server, approvals, scratch, atTheEnd }) => {
  const [job] = snippets("robots.md", "A deployment job");
  const [javascript, python] = snippets("robots.md", "An agent's tool");
  writeFileSync(join(scratch, "deploy.sh"), '#!/bin/sh\necho "deployed $2"', { mode: 0o755 });
  const env = { PATH: `${dirname(BINARY)}:${process.env.PATH}`, COUNTERSIGN_URL: server.url, COUNTERSIGN_KEY: approvals.key, GITHUB_RUN_ID: "1" };
  const run = (cwd, more, command, ...args) => promisify(execFile)(command, args, { cwd, env: { ...env, ...more }, signal: atTheEnd }).catch((failure) => failure);
  const programs = (version) => [
    run(scratch, { GITHUB_SHA: version }, "bash", "-ec", [...job.matchAll(/run: \|\n(.*)/g)].map(([, step]) => `(${step})`).join("\n")),
    run(WEB, {}, process.execPath, "--input-type=module", "--eval", `${javascript}
const deploy = (_, version) => "deployed " + version;
console.log(await deployTool({ service: "js", version: "${version}", why: "A fix" }));`),
    run(scratch, {}, PYTHON, "-Bc", `${python}
import asyncio
async def deploy(_, version): return "deployed " + version
print(asyncio.run(deploy_tool("py", "${version}", "A fix")))`),
  ];
  const [good, bad] = [programs("good"), programs("bad")];
  await expect.poll(approvals.requests, { intervals: [200] }).toHaveLength(6);
  for (const { id, params } of await approvals.requests()) await approvals[(params.commit ?? params.version) === "good" ? "approve" : "reject"](id);

  const lastLines = async (ended) => (await Promise.all(ended)).map(({ code = 0, stdout }) => `${code} ${stdout.trim().split("\n").at(-1)}`);
  expect(await lastLines(good)).toEqual(Array(3).fill("0 deployed good"));
  const told = "0 Not deployed (approval_rejected). The request was rejected. Nothing was done.";
  expect(await lastLines(bad)).toEqual([expect.stringMatching(/^3 (?!deployed)/), told, told]);
  for (const tool of good.slice(1)) expect((await tool).stderr).toMatch(/^Deploy (js|py): asked .*ops@example.com/);
});
