// The trail as a table: one row for one action, which opens.

import { h, newId } from "../dom.js";
import { icon } from "../icons.js";
import { time } from "../parts.js";
import { pagedTable } from "../table.js";
import { entryOf } from "../text.js";
import { AUDIT, FAILURES } from "./events.js";
import { folder } from "./folding.js";
import { opened } from "./opened.js";
import { telling } from "./phrases.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

/** @param {string} label @param {() => Node} empty */
export function trailTable(label, empty) {
  /** @type {(record: AuditRecord) => boolean} */
  let isRow;
  const table = pagedTable({
    label,
    path: AUDIT,
    keep: (/** @type {AuditRecord} */ record) => isRow(record),
    columns: {
      "What happened": telling,
      When: (record) => time(record.time),
      Actions: () => h("button", { class: "quiet square opener", "aria-label": "Details", "aria-expanded": "false" }, icon("down")),
    },
    onRow: makeOpenable,
    empty,
  });
  table.element.classList.add("trail");

  return {
    element: table.element,
    /** @param {Parameters<typeof table.load>[0]} filters @param {{isUnfolded?: boolean}} [how] */
    load(filters, { isUnfolded } = {}) {
      isRow = isUnfolded ? () => true : folder();
      table.load(filters);
    },
  };
}

/** @param {HTMLTableRowElement} row @param {AuditRecord} record */
function makeOpenable(row, record) {
  const opener = /** @type {HTMLElement} */ (row.querySelector(".opener"));
  /** @type {HTMLElement | undefined} */
  let below;
  opener.setAttribute("aria-describedby", (row.cells[0].id = newId()));
  row.classList.add("openable");
  row.classList.toggle("failure", Boolean(entryOf(FAILURES, record.event)));
  row.onclick = ({ target }) => {
    const isSelecting = !opener.contains(/** @type {Node} */ (target)) && getSelection()?.type === "Range";
    if (isSelecting || /** @type {Element} */ (target).closest("a")) return;
    below ??= h("tr", { class: "opened" }, h("td", { colspan: row.cells.length }, h("div", { class: "stack" }, ...opened(record))));
    if (below.isConnected) below.remove();
    else row.after(below);
    opener.ariaExpanded = String(below.isConnected);
  };
}
