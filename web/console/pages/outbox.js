// The delivery state of each mail.

import { emptyState } from "../feedback.js";
import { button } from "../forms.js";
import { badge, heading, inWords, time, twoLines } from "../parts.js";
import { pagedTable } from "../table.js";

export function outbox() {
  const table = pagedTable({
    label: "Mail",
    path: "/api/admin/outbox",
    columns: {
      Mail: (/** @type {import("../types.js").OutboxItem} */ mail) => twoLines(inWords(mail.event), mail.to),
      Queued: (mail) => time(mail.createdAt),
      State: ({ state }) => badge(inWords(state), state === "sent" ? "good" : state === "failed" ? "bad" : "warn"),
      Attempts: (mail) => String(mail.attempts),
      "Last error": (mail) => mail.lastError,
    },
    empty: () => emptyState("send", "No mail yet", "Invitations, codes and notices will appear here."),
  });
  table.load();
  return [
    heading(
      "Outbox",
      "The last 30 days of mail. Its contents are never shown.",
      button("Refresh", () => table.load()),
    ),
    table.element,
  ];
}
