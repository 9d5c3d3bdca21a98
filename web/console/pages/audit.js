// The audit trail, with its filters, export and chart.

import { reauthChart } from "../chart.js";
import { fill, h } from "../dom.js";
import { exportButton } from "../export.js";
import { emptyState, loaded } from "../feedback.js";
import { icon } from "../icons.js";
import { card, heading } from "../parts.js";
import { COLUMNS } from "../trail/columns.js";
import { AUDIT } from "../trail/events.js";
import { apiFilters, chosenFilters, filterBar } from "../trail/filters.js";
import { trailTable } from "../trail/rows.js";

export function audit() {
  const filters = () => apiFilters(chosenFilters());
  const trail = trailTable("Audit records", () =>
    emptyState("search", "No records found", Object.values(chosenFilters()).some(Boolean) ? "Try fewer filters or a longer time." : "Sign-ins and changes will appear here."),
  );

  const chart = h("div", { hidden: true });
  const toggle = h("button", { "aria-expanded": "false", onclick: toggleChart }, icon("chart"), "Chart");
  function toggleChart() {
    toggle.ariaExpanded = String(chart.hidden);
    chart.hidden = !chart.hidden;
    drawChart();
  }
  function drawChart() {
    if (chart.hidden) return fill(chart);
    const plot = loaded(async () => reauthChart(await filters(), () => !plot.isConnected));
    fill(chart, card("Re-authentications", "Fourteen days, in UTC, for the chosen action and people.", plot));
  }

  function show() {
    trail.load(filters, { isUnfolded: Boolean(chosenFilters().all) });
    drawChart();
  }

  show();
  return [
    heading("Audit log", "Who did what, newest first.", h("div", { class: "buttons" }, toggle, exportButton({ noun: "audit record", path: AUDIT, filters, columns: COLUMNS }))),
    filterBar(show),
    chart,
    trail.element,
  ];
}
