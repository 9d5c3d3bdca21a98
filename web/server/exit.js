// Withdraws the requests of a process that ends while it waits, so that no later job spends their approvals.
import { WITHDRAWAL_PAUSES_MS } from "./wait.js";

/** @typedef {import("./wait.js").Wait} Wait */

/** Node's `process`. A runtime without one has no signals either. @type {any} */
const process = /** @type {any} */ (globalThis).process;

/** Those that end Node by default, and that a program can listen for. Node itself uses SIGUSR1 and SIGPROF. */
const SIGNALS = [
  ...["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT", "SIGUSR2", "SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGABRT", "SIGBREAK"],
  ...(process?.platform === "linux" ? ["SIGPWR", "SIGIO", "SIGSTKFLT"] : []),
];
/** How long the end is held up. Docker kills a container ten seconds after it has asked it to stop. */
const LONGEST_DELAY_MS = 8000;

/**
 * A program that withdraws requests once its input has ended. The last line lists them. It is text, and not a module,
 * because an adopter's bundler would not copy a file that nothing imports.
 */
const HELPER = `
process.on("SIGTERM", () => {});
require("node:stream/consumers").text(process.stdin).then((input) => {
  const lines = input.split("\\n");
  setTimeout(() => process.exit(), ${LONGEST_DELAY_MS}).unref();
  return Promise.allSettled(JSON.parse(lines.at(-2) ?? "[]").map(async ({ url, secret, id, body }) => {
    const headers = { authorization: "Bearer " + secret, "content-type": "application/json" };
    const post = (path, body) => fetch(url + path, { method: "POST", headers, body, redirect: "manual" });
    id ??= (await (await post("/api/guard", body)).json()).request.id;
    for (const pauseMs of ${JSON.stringify(WITHDRAWAL_PAUSES_MS)}) {
      await new Promise((resolve) => setTimeout(resolve, pauseMs));
      const answer = await post("/api/requests/" + encodeURIComponent(id) + "/cancel").catch(() => undefined);
      if ([200, 401, 409].includes(answer?.status)) break;
    }
  }));
});`;

/** @type {Set<Wait>} */
const waits = new Set();
/** While a signal is ending the process. @type {Promise<void> | undefined} */
let ending;
/** The helper process, which withdraws the requests after an end that no listener hears of, such as a crash. @type {any} */
let helper;

/**
 * Takes a step of the wait, and from then on withdraws its request if the process ends. While a signal is ending the
 * process it does not settle, so its caller neither asks nor acts.
 * @param {Wait} wait
 */
export async function watchedStep(wait) {
  if (ending) await ending;
  waits.add(wait);
  update();
  try {
    return await wait.step();
  } finally {
    update();
    await ending;
  }
}

/** For a wait that has ended. Like a step, it does not settle while a signal ends the process. @param {Wait} wait */
export async function unwatch(wait) {
  await ending;
  waits.delete(wait);
  update();
}

function update() {
  if (typeof process?.listeners !== "function") return;
  updateHelper();
  // A worker thread is told neither of signals nor of the end of the process.
  if (builtIn("worker_threads")?.isMainThread === false) return;
  const isWaiting = waits.size > 0 && !ending;
  listen("exit", withdrawAtExit, isWaiting);
  listen("newListener", onNewListener, isWaiting);
  listen("removeListener", onRemovedListener, isWaiting);
  // Any listener takes away a signal's default effect, and some libraries restore that only if theirs is the last. So
  // this one listens only while no other does.
  for (const signal of SIGNALS) {
    const isDefault = process.listeners(signal).every((/** @type {unknown} */ listener) => listener === endProcess);
    listen(signal, endProcess, isWaiting && isDefault);
  }
}

/** @param {string} event @param {Function} listener @param {boolean} isWanted */
function listen(event, listener, isWanted) {
  if (process.listeners(event).includes(listener) !== isWanted) process[isWanted ? "on" : "off"](event, listener);
}

/** The listener is added only after this event. @param {string} event @param {unknown} listener */
function onNewListener(event, listener) {
  if (SIGNALS.includes(event) && listener !== endProcess) queueMicrotask(update);
}

/** Whoever removed theirs may raise the signal next. @param {string} event @param {unknown} listener */
function onRemovedListener(event, listener) {
  if (SIGNALS.includes(event) && listener !== endProcess) update();
}

/** @param {string} signal */
function endProcess(signal) {
  const withdrawn = Promise.all([...waits].map((wait) => wait.withdraw()));
  const late = new Promise((resolve) => setTimeout(resolve, LONGEST_DELAY_MS));
  ending = Promise.race([withdrawn, late]).then(() => {
    updateHelper();
    process.kill(process.pid, signal);
    // The first process of a container outlives that, and its waits then end as cancelled.
    ending = undefined;
  });
  // With no listener left, a second signal ends the process at once.
  update();
}

/**
 * After `process.exit` or an uncaught error nothing asynchronous runs, so another process makes the calls.
 * This one waits for it, because the end of a container's first process would end the helper too.
 */
function withdrawAtExit() {
  helper?.kill("SIGKILL");
  startHelper("spawnSync", { input: openRequests() });
}

function updateHelper() {
  if (waits.size === 0) {
    helper?.kill("SIGKILL");
    helper = undefined;
    return;
  }
  if (!helper) {
    // Detached, it gets none of the signals that a terminal sends to the robot.
    helper = startHelper("spawn", { detached: true });
    for (const source of [helper, helper?.stdin]) source?.on("error", () => {}).unref();
  }
  helper?.stdin?.write(openRequests());
}

/** @param {"spawn" | "spawnSync"} how @param {object} options */
function startHelper(how, options) {
  // In a program that was packed into one executable, that is the program itself, which must not be run again.
  if (!/(^|[\\/])node(js|\.exe)?$/.test(process.execPath)) return undefined;
  const [env, stdio] = [{ ...process.env, NODE_OPTIONS: "" }, ["pipe", "ignore", "inherit"]];
  return builtIn("child_process")?.[how](process.execPath, ["--eval", HELPER], { env, stdio, ...options });
}

/** One line for the helper. */
const openRequests = () => `${JSON.stringify([...waits].flatMap((wait) => wait.forHelper() ?? []))}\n`;

/** An import would keep this module from loading in other runtimes. @param {string} name */
const builtIn = (name) => process.getBuiltinModule?.(`node:${name}`);
