// Joins the modules and style sheets of the console and of the approval page into the files that are served. They are
// committed, so that building Countersign needs only Rust. With --check it writes nothing, and fails if they are stale.

import { mkdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";

import { build } from "esbuild";

const BANNER = "/* Made from the other folders of web by `npm run bundle`. */";

const SETTINGS = {
  absWorkingDir: import.meta.dirname,
  outdir: "bundle",
  bundle: true,
  minify: true,
  format: "esm",
  external: ["/dev/*"],
  banner: { js: BANNER, css: BANNER },
  write: false,
};

/** @param {string} source @param {string} out @param {Record<string, string>} [define] */
const bundled = async (source, out, define) => (await build({ ...SETTINGS, entryPoints: [{ in: source, out }], define })).outputFiles[0];

// The approval page's styles are in its script, which saves a phone one request.
const PAGE_CSS = JSON.stringify((await bundled("page/main.css", "approval")).text.replace(BANNER, "").trim());
const outputFiles = [
  await bundled("console/main.js", "console"),
  await bundled("console/main.css", "console"),
  await bundled("page/main.js", "approval", { PAGE_CSS }),
  { path: join(import.meta.dirname, "bundle/approval.html"), text: await readFile(join(import.meta.dirname, "page/index.html"), "utf8") },
];

for (const { path, text } of outputFiles) {
  if (!process.argv.includes("--check")) {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } else if (text !== (await readFile(path, "utf8").catch(() => ""))) {
    console.error(`${relative(".", path)} is stale. Run \`npm run bundle\`, and build again.`);
    process.exitCode = 1;
  }
}
