export { createClient } from "./client.js";
export { CountersignDialog } from "./dialog.js";
export { ApiError, ReauthCancelledError } from "./errors.js";

/** @typedef {import("./client.js").Client} Client */
/** @typedef {import("./client.js").Options} Options */
/** @typedef {import("./client.js").Challenge} Challenge */
