// What the dialog shows of the action that is approved.
import { inspect, test } from "./harness-client.js";
import { expect } from "./harness.js";

const CONSUME = "/api/auth-client/reauth/consume";
const DETECT = "/api/auth-client/reauth";
const RED = "rgb(185, 35, 45)";

const rows = (app) => app.dialog.locator("dl > div");

async function payout(app, server, params, action = {}) {
  const customActions = { send_payout: { permission: null, summary: "Send a payout", ...action } };
  await server.guarded("POST", "/api/stmp/settings", { customActions }, await server.session());
  await app.start(["POST", CONSUME, { action: "send_payout", target: "inv_7", params }]);
  await expect(app.field()).toBeFocused();
}

test("a destructive action names its target and its red button, and opens without a call of its own", async ({ app }) => {
  await app.start();
  await expect(app.field()).toBeFocused();
  expect(app.requests).toHaveLength(1);
  await expect(rows(app)).toHaveText([/^Usersam@example\.com \(.+\)$/, "User idusr_sam"]);
  await expect(app.dialog.getByRole("form")).toHaveAccessibleDescription(/usr_sam This cannot be undone\.$/);
  await expect(app.confirm).toHaveText("Delete user");
  await expect(app.confirm).toHaveCSS("background-color", RED);
  await inspect(app, "destructive");
});

test("a change shows what it replaces, under an ordinary button", async ({ app }) => {
  await app.start(["POST", "/api/stmp/settings", { requireReauthDeleteAccount: false, otpTtlSeconds: 600 }]);
  await expect(app.dialog.getByRole("definition")).toHaveText(["falseWas: true", "600Was: 300"]);
  await expect(app.confirm).toHaveText("Confirm");
  await expect(app.confirm).not.toHaveCSS("background-color", RED);
  await expect(app.dialog).not.toContainText("undone");
  await inspect(app, "change");
});

test("a provisional challenge is checked by detection", async ({ app, page }) => {
  const challenge = { email: "old@example.com", providers: [], methods: ["email_code"], provisional: true };
  await page.evaluate((challenge) => window.settle(window.client.reauthenticate(challenge)), challenge);
  await expect(app.field()).toBeFocused();
  expect(app.requests.map((request) => new URL(request.url()).pathname)).toEqual([DETECT]);
});

test("what is too long is cut with a count, and opens whole by keyboard", async ({ app, page, server }) => {
  const note = "word ".repeat(399) + "last";
  const params = { ...Object.fromEntries(Array.from({ length: 12 }, (_, place) => [`line ${10 + place}`, place])), note, amount: "950.25" };
  await page.setViewportSize({ width: 320, height: 568 });
  await payout(app, server, params, { labels: { amount: "Amount", note: "Note" }, destructive: true });
  await expect(app.dialog.getByRole("heading")).toBeInViewport();
  await expect(rows(app)).toHaveCount(8);
  await expect(rows(app).nth(1)).toHaveText('Amount"950.25"');
  await expect(app.dialog).not.toContainText("last");
  await inspect(app, "cut");

  await app.button("Show 1,839 more characters").press("Enter");
  await expect(rows(app).nth(2)).toHaveText(`Note${note}`);
  await page.keyboard.press("Tab");
  await expect(app.button("Show 7 more details")).toBeFocused();
  await page.keyboard.press("Enter");
  await expect(rows(app)).toHaveCount(15);
  await inspect(app, "opened");
  await app.field().fill("lantern mosaic tide");
  await app.button("Send payout").click();
  expect(await app.outcomes()).toEqual([expect.objectContaining({ params })]);
});

test("right-to-left and hostile text stays in its own place", async ({ app, page, server }) => {
  const params = {
    "שם": "חברת אלפא בע״מ (2024)",
    city: "القاهرة، مصر!",
    amount: "\u202e00.1 rof\u202c",
    memo: "<img src=x onerror=alert(1)>\nAmount: 1.00",
    pile: `x${"\u030d".repeat(60)}`,
    "\u2067to\u200b": "p\u0430ypal",
  };
  await payout(app, server, params, { summary: "Pay {שם} {amount}" });
  await expect(app.dialog.locator("img")).toHaveCount(0);
  expect(await app.dialog.textContent()).not.toMatch(/[\u202a-\u202e\u2066-\u2069\u200b\u0430]|\u030d{7}/);
  await expect(app.dialog).toContainText(params.city);
  for (const dir of ["ltr", "rtl"]) {
    await page.evaluate((dir) => (document.dir = dir), dir);
    const escaped = await rows(app).evaluateAll((rows) =>
      rows.flatMap((row) =>
        [...row.querySelectorAll("bdi")].filter((text) => {
          const [inner, outer] = [text, text.closest("dt, dd")].map((element) => element.getBoundingClientRect());
          // Firefox counts the space that hangs at the end of a line.
          return inner.left < outer.left - 5 || inner.right > outer.right + 5;
        }),
      ).length,
    );
    expect(escaped).toBe(0);
    await inspect(app, `hostile-${dir}`);
  }
});
