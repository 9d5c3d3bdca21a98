// The open requests, and the navigation's count of those that wait for one's vote.

import { fill, h } from "./dom.js";
import { readPages } from "./paging.js";
import { session } from "./session.js";

/** @typedef {import("./types.js").ApprovalRequest} ApprovalRequest */

/** Nothing polls, which would keep an idle session alive. A move to another page asks again after this long. */
const FRESH_MS = 30_000;
const MAX_PAGES = 10;

const count = h("span", { class: "count" });
let counted = { userId: "", at: 0 };

/** Newest first. It brings the count up to date. @returns {Promise<ApprovalRequest[]>} */
export async function openRequests() {
  const userId = session.me?.user.id;
  /** @type {{items: ApprovalRequest[]}} */
  const { items } = await readPages("/api/requests", { status: "open" }, MAX_PAGES);
  const waiting = items.filter(({ canVote }) => canVote).length;
  if (userId === counted.userId) fill(count, waiting > 0 && [String(waiting), h("span", { class: "unseen" }, " for your vote")]);
  return items;
}

/** @param {import("./types.js").Me} me */
export function waitingCount({ user, isApprover }) {
  if (user.id !== counted.userId || !isApprover) fill(count);
  if (isApprover && (user.id !== counted.userId || Date.now() - counted.at > FRESH_MS)) {
    counted = { userId: user.id, at: Date.now() };
    // That page reads them itself, and is where a failure is reported.
    if (location.pathname !== "/requests") openRequests().catch(() => {});
  }
  return count;
}
