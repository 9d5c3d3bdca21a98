// The audit page's chart of re-authentications by day.

import { h } from "./dom.js";
import { emptyState } from "./feedback.js";
import { readPages } from "./paging.js";
import { AUDIT } from "./trail/events.js";

const DAYS = 14;
const DAY_MS = 24 * 60 * 60 * 1000;
/** The API has no totals, so records are counted here, up to this many pages of each kind. */
const MAX_PAGES = 20;
const DAY_NAME = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", timeZone: "UTC" });

/**
 * @param {Record<string, string>} filters The audit log's. `to` is the chart's last day.
 * @param {() => boolean} isUnwanted Once it is, no further page is read.
 */
export async function reauthChart({ action, actor, target, person, to }, isUnwanted) {
  const end = Date.parse(to) || Date.now();
  const days = Array.from({ length: DAYS }, (_, index) =>
    new Date(end - (DAYS - 1 - index) * DAY_MS).toISOString().slice(0, 10),
  );
  const range = { action, actor, target, person, from: days[0] ?? "", to: days.at(-1) ?? "" };
  const [good, bad] = await Promise.all([
    count({ ...range, event: "REAUTH_SUCCESS" }, isUnwanted),
    count({ ...range, event: "REAUTH_FAILED" }, isUnwanted),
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

/** @param {Record<string, string>} filters @param {() => boolean} isUnwanted */
async function count(filters, isUnwanted) {
  const { items, isWhole } = await readPages(AUDIT, filters, MAX_PAGES, isUnwanted);
  return {
    total: items.length,
    isPartial: !isWhole,
    on: (/** @type {string} */ day) => items.filter(({ time }) => time.startsWith(day)).length,
  };
}
