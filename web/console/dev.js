// Whether this is `countersign dev`. Only that serves `web/dev`, and a deployed console never asks for it.

import { fill, h } from "./dom.js";
import { attempt, emptyState, errorState, loadingState } from "./feedback.js";
import { card, heading, twoLines } from "./parts.js";
import { inWords } from "./text.js";

/** Those scripts are outside the bundle, so they are handed the parts of it that they use. */
export const kit = { attempt, card, emptyState, errorState, fill, h, heading, inWords, loadingState, twoLines };

/** @typedef {typeof kit} Kit */

const TOOLS = "/dev/demo.js";
const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);

/** @type {typeof import("../dev/demo.js") | null} */
export const demo = isLocal ? await import(TOOLS).catch(() => null) : null;
