// The project's functions, and where their binaries are.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../..");

const template = readFileSync(join(ROOT, "template.yaml"), "utf8");

/** @param {RegExp} pattern */
function templateNumber(pattern) {
  const found = pattern.exec(template);
  if (!found) throw new Error(`nothing in template.yaml matches ${pattern}`);
  return Number(found[1]);
}

/** Each function in the template, by its binary's name, with the megabytes that it is given by default. */
export const FUNCTIONS = new Map(
  template.split(/^ {2}(?=\w+:$)/m).flatMap((resource) => {
    const name = /\bBinary: ([\w-]+)/.exec(resource)?.[1];
    const hashes = resource.includes("MemorySize: !Ref HashingMemorySize");
    const memorySize = templateNumber(hashes ? /HashingMemorySize:[^]*?Default: (\d+)/ : /^ {4}MemorySize: (\d+)/m);
    return name ? [/** @type {const} */ ([name, { hashes, memorySize }])] : [];
  }),
);

/** @type {Record<string, string>} */
const PACKAGES = { countersign: "cli", "examples/bare": "bare", "examples/bare_hash": "bare-hash" };

export class Binaries {
  /** @param {string} directory */
  constructor(directory) {
    this.directory = directory;
  }

  /**
   * One package at a time, because Cargo would otherwise give the functions the command's features, which
   * `sam build` does not.
   * @param {string[]} names
   */
  static build(names) {
    const packageOf = (/** @type {string} */ name) => PACKAGES[name] ?? "functions";
    for (const crate of new Set(names.map(packageOf))) {
      const targets = names.filter((name) => packageOf(name) === crate).flatMap((name) => [name.startsWith("examples/") ? "--example" : "--bin", basename(name)]);
      const cargo = spawnSync("cargo", ["build", "--release", "--package", `countersign-${crate}`, ...targets], { cwd: ROOT, stdio: [0, 2, 2] });
      if (cargo.status !== 0) throw new Error(`cargo could not build the binaries. ${cargo.error?.message ?? ""}`);
    }
    return new Binaries(resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release"));
  }

  /** @param {string} name */
  has(name) {
    return existsSync(join(this.directory, name));
  }

  /** @param {string} name */
  path(name) {
    if (!this.has(name)) throw new Error(`${this.directory} has no ${name}`);
    return join(this.directory, name);
  }
}
