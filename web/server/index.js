export { createKeyGuard } from "./key-guard.js";
export { createGuard } from "./session-guard.js";

/** @typedef {import("./consume.js").Options} Options */
/** @typedef {import("./consume.js").Intent} Intent */
/** @typedef {import("./consume.js").Approval} Approval */
/** @typedef {import("./consume.js").Refusal} Refusal */
/** @typedef {ReturnType<typeof import("./session-guard.js").createGuard>} Guard */
/** @typedef {import("./session-guard.js").HasHeaders} HasHeaders */

/**
 * @template T
 * @typedef {import("./session-guard.js").Outcome<T>} Outcome
 */

/** @typedef {import("./key-guard.js").Options} KeyOptions */
/** @typedef {import("./asker.js").Caller} Caller */
/** @typedef {import("./asker.js").Intent} KeyIntent */
/** @typedef {import("./asker.js").Approval} KeyApproval */
/** @typedef {ReturnType<typeof import("./key-guard.js").createKeyGuard>} KeyGuard */
