// Warns before the server ends an idle session.

import { h } from "./dom.js";
import { form } from "./forms.js";
import { modal } from "./modal.js";
import { api, forgetSession, session } from "./session.js";

const WARNING_SECONDS = 120;
/** The server notes activity at most this often, so its count may be this far ahead of ours. */
const ACTIVITY_STEP_SECONDS = 30;
/** Someone who is typing makes no requests, so one is made for them this often. */
const KEEP_ALIVE_MS = 5 * 60 * 1000;

const countdown = h("p", { role: "timer" });
/** @type {HTMLDialogElement | undefined} */
let warning;
let keptAliveAt = 0;

export function watchIdleTime() {
  setInterval(check, 1000);
  for (const type of ["keydown", "pointerdown"]) addEventListener(type, keepAlive);
}

function check() {
  const limit = session.me?.idleSeconds ?? Infinity;
  const atMost = Math.ceil(limit - (Date.now() - session.activeAt) / 1000);
  const atLeast = atMost - ACTIVITY_STEP_SECONDS;
  if (atLeast > WARNING_SECONDS) return warning?.close();
  // Nothing is sent: asking the server whether the session lives would be activity.
  if (atMost <= 0) return forgetSession(`Your session ended after ${Math.round(limit / 60)} minutes without activity.`);
  const time = `${Math.floor(atLeast / 60)}:${String(atLeast % 60).padStart(2, "0")}`;
  countdown.textContent = atLeast > 0 ? `Your session ends in ${time}.` : "Your session is about to end.";
  if (warning?.open) return;
  const stay = form({ submit: "Stay signed in", onSubmit: () => api("GET", "/auth/me").then(check) }, countdown);
  warning = modal("Are you still there?", stay);
  warning.classList.add("urgent");
}

function keepAlive() {
  const isDue = Date.now() - Math.max(session.activeAt, keptAliveAt) > KEEP_ALIVE_MS;
  if (!session.me?.idleSeconds || warning?.open || !isDue) return;
  keptAliveAt = Date.now();
  // If this fails, the warning still comes on time.
  api("GET", "/auth/me").catch(() => {});
}
