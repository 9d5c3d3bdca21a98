// Saves all of a filtered list as a CSV file.

import { BYTE_ORDER_MARK, csvLine } from "./csv.js";
import { fill, h } from "./dom.js";
import { explain, toast } from "./feedback.js";
import { button } from "./forms.js";
import { icon } from "./icons.js";
import { modal } from "./modal.js";
import { readPage } from "./paging.js";
import { counted } from "./text.js";

/**
 * @typedef {object} Export
 * @property {string} noun What one line is.
 * @property {string} path
 * @property {() => Promise<import("./paging.js").Filters>} filters
 * @property {Record<string, (item: any) => unknown>} columns By heading.
 */

/** A browser may begin to read the file some time after the click. */
const FILE_LIFE_MS = 60_000;

/** @param {Export} what */
export function exportButton(what) {
  const element = button("Export CSV", async () => run(what, await what.filters()));
  element.prepend(icon("download"));
  return element;
}

/** There is no file until the last page is read, so a part can never pass for the whole. @param {Export} what @param {import("./paging.js").Filters} filters */
function run({ noun, path, columns }, filters) {
  /** @type {string[]} */
  const lines = [];
  /** @type {string | null} */
  let cursor = null;
  const [progress, problem] = [h("p", { role: "status" }), h("p", { class: "notice bad", role: "alert" })];
  const bar = h("progress", { "aria-label": "Reading" });
  const stop = button("Stop", () => dialog.close());
  const again = h("button", { class: "primary", onclick: readOn }, "Try again");
  const dialog = modal(`Export ${noun}s`, progress, bar, problem, h("div", { class: "buttons" }, stop, again));

  async function readOn() {
    fill(problem);
    stop.focus();
    [bar.hidden, again.hidden] = [false, true];
    try {
      do {
        fill(progress, `${counted(lines.length, noun)} read so far. The file is saved once all are read.`);
        const { items, nextCursor } = await readPage(path, filters, cursor);
        if (!dialog.open) return;
        lines.push(...items.map((item) => csvLine(Object.values(columns).map((cell) => cell(item)))));
        cursor = nextCursor;
      } while (cursor);
    } catch (error) {
      [bar.hidden, again.hidden] = [true, false];
      return fill(problem, `No file was saved. ${explain(error)}`);
    }
    dialog.close();
    save(`countersign-${noun.replaceAll(" ", "-")}s-${new Date().toISOString().slice(0, 10)}.csv`, [csvLine(Object.keys(columns)), ...lines]);
    toast(`Exported ${counted(lines.length, noun)}.`);
  }

  readOn();
}

/** @param {string} name @param {string[]} lines */
function save(name, lines) {
  const href = URL.createObjectURL(new Blob([BYTE_ORDER_MARK, ...lines], { type: "text/csv;charset=utf-8" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), FILE_LIFE_MS);
}
