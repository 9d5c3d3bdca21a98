// The outbox, with a mail server that refuses for a while.
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

import { open, press, row, rows, toast } from "./console.js";
import { inspectScreen } from "./harness-team.js";
import { test as base, expect } from "./harness.js";

const test = base.extend({
  smtp: async ({}, use) => {
    const smtp = { refuses: true };
    const listener = createServer((socket) => {
      let isInBody = false;
      socket.write("220 test\r\n");
      const lines = createInterface(socket).on("error", () => socket.destroy());
      lines.on("line", (line) => {
        if (isInBody && line !== ".") return;
        isInBody = line === "DATA";
        socket.write(isInBody ? "354 go on\r\n" : smtp.refuses && line.startsWith("RCPT") ? "550 no such mailbox\r\n" : "250 ok\r\n");
      });
    }).listen(0, "127.0.0.1");
    await once(listener, "listening");
    await use(Object.assign(smtp, { url: `smtp://127.0.0.1:${listener.address().port}` }));
    listener.close();
  },
  serverArguments: ({ smtp }, use) => use(["--smtp", smtp.url]),
});

test("sends a failed invitation again, and says why a reset link cannot be", async ({ page, server, smtp, signIn }) => {
  const admin = await server.session();
  const count = async (state) => (await server.call("GET", `/api/admin/outbox?state=${state}`, undefined, admin)).items.length;
  await server.guarded("POST", "/api/admin/users", { email: "noor@example.com", role: "user" }, admin);
  await server.call("POST", "/auth/forgot-password", { email: "sam@example.com" });
  await expect.poll(() => count("failed")).toBe(2);
  smtp.refuses = false;

  await signIn();
  await open(page, "/outbox");
  await page.getByLabel("State").selectOption("Sent");
  await expect(page.getByText("No sent mail")).toBeVisible();
  await page.getByLabel("State").selectOption("Failed");
  await page.reload();
  await expect(row(page, "sam@example.com")).toContainText(/550.*new one/);
  await expect(row(page, "sam@example.com").getByRole("button")).toHaveCount(0);
  await inspectScreen(page, "outbox-failed");
  await press(row(page, "noor@example.com"), "Send again");
  await expect(toast(page)).toContainText("queued again");
  await expect(row(page, "noor@example.com")).toContainText("Sent again");
  await expect(row(page, "noor@example.com").getByRole("button")).toHaveCount(0);
  await expect.poll(() => count("sent")).toBe(1);
  await page.getByLabel("State").selectOption("Sent");
  await expect(rows(page, "Mail")).toHaveText([/Invitationnoor@example.com.*Sent/]);
});
