// A robot's request is withdrawn however its process ends, and the process ends as it would have.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";

import { test as base } from "./harness-rules.js";
import { expect, WEB } from "./harness.js";

const PRELUDE = `
const kill = (signal = "SIGTERM") => () => void process.kill(process.pid, signal);
const wait = async (onWaiting, more, target = process.pid) => {
  const { createRobot } = await import("countersign-web/robot");
  const waiting = createRobot().waitForApproval({ action: "deploy", target }, { onWaiting, ...more });
  await waiting.catch((error) => console.log(error.code));
};`;

/** As the package signal-exit does, which many others depend on. */
const DEFERS_TO_OTHERS = `process.on("SIGTERM", function cleanUp() {
  if (process.listenerCount("SIGTERM") > 1) return;
  process.off("SIGTERM", cleanUp).kill(process.pid, "SIGTERM");
});`;

const test = base.extend({
  /** Starts a program. `ended` gives how it ended and what it printed, once all that it started has ended too. */
  start: async ({ server, approvals }, use) => {
    const children = [];
    await use((code, url = server.url) => {
      const env = { COUNTERSIGN_URL: url, COUNTERSIGN_KEY: approvals.key };
      const child = spawn(process.execPath, ["--eval", PRELUDE + code], { cwd: WEB, env });
      children.push(child);
      const ending = Promise.all([once(child, "exit"), text(child.stdout), text(child.stderr)]);
      const ended = ending.then(([[status, signal], ...output]) => `${signal ?? status} ${output.join("")}`.trim());
      return Object.assign(child, { ended });
    });
    for (const child of children) child.kill("SIGKILL");
  },
});

const statuses = async (approvals) => (await approvals.requests()).map(({ status }) => status);

test("a process that ends withdraws its requests first", async ({ approvals, start }) => {
  const worker = JSON.stringify(`${PRELUDE} wait(kill())`);
  const inWorker = `new (require("node:worker_threads").Worker)(${worker}, { eval: true })`;
  const endings = Object.entries({
    ...Object.fromEntries(["SIGTERM", "SIGINT", "SIGHUP", "SIGUSR2", "SIGPROF", "SIGKILL"].map((name) => [`wait(kill("${name}"))`, name])),
    'wait(() => void wait(() => new Promise(kill()), {}, "second"))': "SIGTERM",
    'process.on("SIGTERM", () => process.exit(7)); wait(kill())': "7",
    [`wait(() => { ${DEFERS_TO_OTHERS} kill()(); })`]: "SIGTERM",
    [inWorker]: "SIGTERM",
  });
  expect(await Promise.all(endings.map(([code]) => start(code).ended))).toEqual(endings.map(([, ending]) => ending));
  expect(await statuses(approvals)).toEqual(Array(endings.length + 1).fill("cancelled"));
});

test("a signal that the program handles leaves the wait alone, and no listener is left behind", async ({ start }) => {
  const program = start(`process.once("SIGHUP", () => console.log("reloaded"));
wait(kill("SIGHUP"), { maxWaitMs: 1000 }).then(() => console.log(process.listenerCount("SIGTERM")));`);
  expect(await program.ended).toBe("0 reloaded\ntimeout\n0");
});

test("a signal during the first call withdraws the request that it makes", async ({ approvals, start, network }) => {
  for (const [handler, ending] of [["", "SIGTERM"], ['process.on("SIGTERM", () => process.exit(7));', "7"]]) {
    let isSent = false;
    const url = await network(async (_call, forward) => {
      const answer = await forward();
      if (!isSent) await new Promise((resolve) => setTimeout(resolve, 100, (isSent = program.kill("SIGTERM"))));
      return answer;
    });
    const program = start(`${handler} wait()`, url);
    expect(await program.ended).toBe(ending);
  }
  expect(await statuses(approvals)).toEqual(["cancelled", "cancelled"]);
});

test("a withdrawal outlasts a proxy's restart", async ({ approvals, start, network }) => {
  let downUntil;
  const url = await network((call, forward) => {
    if (call === "cancel") downUntil ??= Date.now() + 1000;
    return Date.now() < downUntil ? { status: 502, body: "<html>" } : forward();
  });
  expect(await start("wait(() => {}, { maxWaitMs: 0 })", url).ended).toBe("0 timeout");
  expect(await statuses(approvals)).toEqual(["cancelled"]);
});
