// The account page's list of signed-in devices.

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
  const rows = items.map(({ id, current, browser, system, deviceType, ip, lastActiveAt }) => {
    const name = [browser ?? "Unknown client", system].filter(Boolean).join(" on ");
    const end = async () => {
      await api("DELETE", `/auth/sessions/${id}`);
      toast("The session has ended.");
      await reload();
    };
    const action = current
      ? badge("This session", "good")
      : button("End session", end, { "aria-label": `End session of ${name}` });
    return item(
      deviceType === "mobile" ? "phone" : "screen",
      name,
      [ip && `${ip} · `, "Last active ", time(lastActiveAt)],
      action,
    );
  });
  const endAll = () => api("POST", "/auth/logout-all").then(() => leave("You have signed out everywhere."));
  return [...rows, item("leave", "All sessions", "This one ends too.", button("Sign out everywhere", endAll))];
}
