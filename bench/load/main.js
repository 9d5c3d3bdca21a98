// Mixed flows against a `countersign dev` of its own on loopback, under a cap on memory, and then input past each limit.
// It prints Markdown, and fails on a wrong answer, a 5xx other than 503, a lost write, a starved client, or memory that goes on growing.

import { writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { heading, median, megabytes, ms, percentile, sum, table } from "../report.js";
import { Binaries } from "../rig/binaries.js";
import { Child, releaseAll, scratchDirectory } from "../rig/resources.js";
import { PASSWORD } from "../rig/stack.js";
import { Usage } from "../rig/usage.js";
import { Api, Busy } from "./api.js";
import { ACTION, FLOWS, Ledger } from "./flows.js";
import { passEachLimit, passImportLimit } from "./limits.js";

const [MAX_CLIENTS, MAX_SECONDS, MAX_TURNS] = [64, 120, 100_000];
const MEMORY_CAP = 512 * 2 ** 20;
/** Of the last quarter's median over the second's. The first is spent warming up, and a short run is not judged. */
const MAX_GROWTH = 1.15;

function readOptions() {
  const text = /** @type {const} */ ({ type: "string" });
  const { values } = parseArgs({ options: { binary: text, clients: text, seconds: text } });
  const [clients, seconds] = [Number(values.clients ?? MAX_CLIENTS), Number(values.seconds ?? MAX_SECONDS)];
  if (!(clients >= FLOWS.length && clients <= MAX_CLIENTS && seconds >= 4 && seconds <= MAX_SECONDS)) {
    throw new Error(`--clients must be ${FLOWS.length} to ${MAX_CLIENTS}, and --seconds 4 to ${MAX_SECONDS}`);
  }
  return { clients, seconds, binary: values.binary ? resolve(values.binary) : Binaries.build(["countersign"]).path("countersign") };
}

const capped = (/** @type {string} */ binary) => ["/usr/bin/prlimit", `--data=${MEMORY_CAP}`, binary];

/** The table is in a file, so that the process's memory is the server's own. @param {string} binary */
async function start(binary) {
  const [data, actions] = ["table", "actions.json"].map((name) => join(scratchDirectory(), name));
  writeFileSync(actions, JSON.stringify({ name: "Shop", actions: { [ACTION]: { summary: "Delete the project {target}", permission: "agencies:manage" } } }));
  const command = [...capped(binary), "dev", "--json", "--port", "0", "--data", data, "--actions", actions];
  // Every client has the one address.
  const env = { AWS_EC2_METADATA_DISABLED: "true", SIGN_IN_FAILURES_PER_IP: "1000" };
  const dev = new Child("countersign dev", command, env);
  const announced = JSON.parse(await dev.nextLine());
  const api = new Api(announced.url);
  const admin = (await api.person("admin")).api;
  const made = await Promise.all([1, 2, 3, 4].map((number) => admin.expect(201, "POST /api/admin/agencies", { name: `Studio ${number}` })));
  return { dev, admin, env: announced.env, scene: { api, app: api.as(announced.env.COUNTERSIGN_KEY), agencies: made.map(({ id }) => id), ledger: new Ledger() } };
}

async function main() {
  const { binary, clients, seconds } = readOptions();
  const [title, { dev, admin, env, scene }] = [heading(seconds < MAX_SECONDS).replace("Benchmark", "Load"), await start(binary)];
  // Each hash takes 19 MiB while it lasts.
  await Promise.all(Array.from({ length: clients }, () => scene.api.person("user", PASSWORD)));
  const turns = await Promise.all(Array.from({ length: clients }, (_, client) => FLOWS[client % FLOWS.length](scene, client)));

  /** @type {number[]} */
  const samples = [];
  const [usage, end] = [new Usage(dev), Date.now() + seconds * 1000];
  const sampling = setInterval(() => samples.push(usage.residentMemory()), 500);
  const run = async (/** @type {(turn: number) => Promise<void>} */ take) => {
    let finished = 0;
    for (let turn = 1; turn <= MAX_TURNS && Date.now() < end; turn++) {
      await take(turn).then(() => finished++, (error) => (error instanceof Busy ? undefined : Promise.reject(error)));
    }
    return finished;
  };
  const fewestTurns = Math.min(...(await Promise.all(turns.map(run)).finally(() => clearInterval(sampling))));
  const [statuses, times] = [[...scene.api.tally.statuses].sort(([one], [other]) => one - other), [...scene.api.tally.times]];
  const quarters = [0, 1, 2, 3].map((part) => median(samples.slice((part * samples.length) / 4, ((part + 1) * samples.length) / 4)));
  const [found, limits] = [await scene.ledger.check(admin), [...(await passEachLimit(scene)), ...passImportLimit(capped(binary), env)]];

  const results = [
    ["Requests", `${sum(statuses.map(([, count]) => count))} from ${clients} clients in ${seconds} s`],
    ["Turns of the client that finished fewest", fewestTurns],
    ["Statuses", statuses.map(([status, count]) => `${status}: ${count}`).join(", ")],
    ["Time, p50 and p99", [50, 99].map((percent) => ms(percentile(times, percent))).join(", ")],
    ["Writes that were answered, and found", found],
    ["Resident memory, median of each quarter", quarters.map(megabytes).join(", ")],
    ["Peak memory, and its cap", [usage.peakMemory(), MEMORY_CAP].map(megabytes).join(", ")],
  ];
  const refusals = limits.map(({ name, limit, status, milliseconds }) => [name, limit, status, ms(milliseconds)]);
  console.log([title, table(["", "Measured"], results), table(["Limit", "Size", "One more gets", "In"], refusals)].join("\n\n"));
  if (found === 0) throw new Error("no write succeeded");
  if (seconds === MAX_SECONDS && fewestTurns <= 1) throw new Error("a client finished no second turn");
  if (seconds === MAX_SECONDS && quarters[3] > quarters[1] * MAX_GROWTH) throw new Error("memory went on growing");
}

try {
  await main();
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  releaseAll();
}
