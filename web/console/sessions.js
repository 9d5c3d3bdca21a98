// The devices on which someone is signed in.

import { loaded, toast } from "./feedback.js";
import { button } from "./forms.js";
import { badge, card, item, time } from "./parts.js";
import { api, leave } from "./session.js";

export const sessionsCard = () =>
  card("Sessions", "Where you are signed in. End any that you do not recognise.", loaded(list));

/** @param {() => Promise<void>} reload */
async function list(reload) {
  /** @type {{items: import("./types.js").Session[]}} */
  const { items } = await api("GET", "/auth/sessions");
  const rows = items.map((session) =>
    sessionItem(session, async () => {
      await api("DELETE", `/auth/sessions/${session.id}`);
      toast("The session has ended.");
      await reload();
    }),
  );
  const endAll = () => api("POST", "/auth/logout-all").then(() => leave("You have signed out everywhere."));
  return [...rows, item("leave", "All sessions", "This one ends too.", button("Sign out everywhere", endAll))];
}

/** @param {import("./types.js").Session} session @param {() => unknown} [end] */
export function sessionItem({ current, browser, system, deviceType, ip, lastActiveAt }, end) {
  const name = [browser ?? "Unknown client", system].filter(Boolean).join(" on ");
  const action = current ? badge("This session", "good") : end && button("End session", end, { "aria-label": `End session of ${name}` });
  return item(deviceType === "mobile" ? "phone" : "screen", name, [ip && `${ip} · `, "Last active ", time(lastActiveAt)], action);
}
