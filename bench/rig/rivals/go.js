// Builds the Go rival, from Debian's packages of the SDK unless GOPATH names others.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { rootCertificates } from "node:tls";
import { ROOT } from "../binaries.js";
import { Lambda } from "../lambda.js";
import { scratchDirectory } from "../resources.js";

/**
 * @param {import("../stack.js").Stack} stack
 * @param {string} root A PEM file of the stand-ins' root certificate
 */
export function buildGo(stack, root) {
  const directory = scratchDirectory();
  const [file, roots] = [join(directory, "delete-user-go"), join(directory, "roots.pem")];
  const env = { ...process.env, GO111MODULE: "off", CGO_ENABLED: "0" };
  const GOPATH = [process.env.GOPATH, "/usr/share/gocode"].filter(Boolean).join(":");
  const go = (/** @type {string[]} */ ...args) =>
    execFileSync("go", args, { cwd: join(ROOT, "bench/rivals/go"), env: { ...env, GOPATH }, encoding: "utf8" }).trim();
  try {
    go("build", "-trimpath", "-ldflags=-s -w", "-o", file);
  } catch (cause) {
    throw new Error("the Go rival could not be built. On Debian: xargs apt-get install --yes <bench/rivals/go/packages.txt", { cause });
  }
  const sdk = join(go("list", "-f", "{{.Dir}}", "github.com/aws/aws-sdk-go-v2/aws"), "go_module_metadata.go");
  const version = `Go ${go("env", "GOVERSION").slice(2)} with SDK v2 ${/goModuleVersion = "(.*)"/.exec(readFileSync(sdk, "utf8"))?.[1]}`;

  // On Lambda it reads the system's bundle, for which Mozilla's list stands in. HOME keeps it from the user's profile.
  writeFileSync(roots, [...rootCertificates, readFileSync(root, "utf8")].join("\n"));
  const own = { HOME: directory, SSL_CERT_FILE: roots, SSL_CERT_DIR: scratchDirectory() };
  return { file, version, prepare: (/** @type {Record<string, string>} */ env) => Lambda.prepare([file], { ...stack.env, ...env, ...own }) };
}
