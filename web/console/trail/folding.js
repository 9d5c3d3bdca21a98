// Makes one row of the several records that one action leaves.

import { isDeed } from "./events.js";

/** @typedef {import("../types.js").AuditRecord} AuditRecord */

/** What begins with one record and is confirmed by another, under one token. */
const TWO_STEPS = ["action.manage_factors", "auth.factor.added", "action.change_email", "auth.email.changed"];

/** A failed try has a row of its own, whatever it was a try at. @param {AuditRecord} record @returns {string | null} */
function matterOf(record) {
  const { event, tokenId, details } = record;
  if (details.requestId && /^(request\.|action\.|auth\.role\.)/.test(event)) return details.requestId;
  return TWO_STEPS.includes(event) ? tokenId : null;
}

/** Makes a function that is given records newest first, and says of each whether it is a row or belongs under a newer one. */
export function folder() {
  /** The event of each matter's newest record. @type {Map<string, string>} */
  const newest = new Map();
  return (/** @type {AuditRecord} */ record) => {
    const matter = matterOf(record);
    if (!matter) return true;
    const above = newest.get(matter);
    if (!above) newest.set(matter, record.event);
    // Each target of a list has a record of the same event.
    return !above || (isDeed(record) && record.event === above);
  };
}
