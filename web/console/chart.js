// The audit page's chart of re-authentications by day.

import { withQuery } from "./address.js";
import { h } from "./dom.js";
import { emptyState } from "./feedback.js";
import { api } from "./session.js";

const DAYS = 14;
const DAY_MS = 24 * 60 * 60 * 1000;
/** The API has no totals, so records are counted here, up to this many pages of each kind. */
const MAX_PAGES = 20;
const DAY_NAME = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", timeZone: "UTC" });

/** @param {Record<string, string>} filters The audit log's. `to` is the chart's last day. */
export async function reauthChart(filters) {
  const end = filters.to ? Date.parse(filters.to) : Date.now();
  const days = Array.from({ length: DAYS }, (_, index) =>
    new Date(end - (DAYS - 1 - index) * DAY_MS).toISOString().slice(0, 10),
  );
  const range = { ...filters, from: days[0] ?? "", to: days.at(-1) ?? "" };
  const [good, bad] = await Promise.all([
    count({ ...range, event: "REAUTH_SUCCESS" }),
    count({ ...range, event: "REAUTH_FAILED" }),
  ]);
  const isPartial = good.isPartial || bad.isPartial;
  if (!good.total && !bad.total && !isPartial)
    return emptyState(
      "chart",
      "No re-authentications in these days",
      "Each attempt to confirm an action is counted here.",
    );

  const top = 2 * Math.ceil(Math.max(1, ...days.flatMap((day) => [good.on(day), bad.on(day)])) / 2);
  /** @param {string} tone @param {number} value */
  function bar(tone, value) {
    const element = h("span", { class: `bar ${tone}` });
    element.style.height = value ? `max(2px, ${(100 * value) / top}%)` : "0";
    return element;
  }
  const columns = days.map((day) => {
    const name = DAY_NAME.format(new Date(day));
    const title = `${name}: ${good.on(day)} succeeded, ${bad.on(day)} failed`;
    return h(
      "div",
      { class: "day", role: "img", title, "data-name": name },
      bar("good", good.on(day)),
      bar("bad", bad.on(day)),
    );
  });
  return h(
    "div",
    { class: "chart" },
    h("div", { class: "legend" }, total("good", good.total, "succeeded"), total("bad", bad.total, "failed")),
    h(
      "div",
      { class: "plot" },
      h(
        "div",
        { class: "scale", "aria-hidden": "true" },
        [top, top / 2, 0].map((mark) => h("span", {}, String(mark))),
      ),
      columns,
    ),
    isPartial &&
      h("p", { class: "hint" }, "There are more records than the chart reads, so the earlier days are incomplete."),
  );
}

/** @param {string} tone @param {number} value @param {string} label */
const total = (tone, value, label) =>
  h("p", {}, h("span", { class: `bar ${tone}` }), h("strong", {}, value.toLocaleString()), ` ${label}`);

/** @param {Record<string, string>} filters */
async function count(filters) {
  /** @type {string[]} */
  const times = [];
  let cursor = null;
  for (let pages = 0; pages < MAX_PAGES && (cursor || !pages); pages++) {
    /** @type {{items: import("./types.js").AuditRecord[], nextCursor: string | null}} */
    const page = await api("GET", withQuery("/api/admin/audit", { ...filters, limit: "100", cursor }));
    times.push(...page.items.map((record) => record.time));
    cursor = page.nextCursor;
  }
  return {
    total: times.length,
    isPartial: Boolean(cursor),
    on: (/** @type {string} */ day) => times.filter((time) => time.startsWith(day)).length,
  };
}
