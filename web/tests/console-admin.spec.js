// An admin's work, done through the console and checked through the API.
import { approve, choose, open, openRow, press, proofDialog, row, rows, toast, type, visit } from "./console.js";
import { expect, expectAccessible, test } from "./harness.js";

test.beforeEach(({ signIn }) => signIn());

const read = async (server, path) => server.call("GET", path, undefined, await server.session());

test("deletes a user, but not on cancel and not an agency's owner", async ({ page, server }) => {
  await open(page, "/users");
  await choose(page, "sam@example.com", "Delete user");
  await expect(proofDialog(page)).toContainText("Delete the user sam@example.com");
  await press(proofDialog(page), "Cancel");
  await expect(page.getByRole("button", { name: "Actions for sam@example.com" })).toBeFocused();
  await expect(toast(page)).toBeEmpty();
  expect((await read(server, "/api/admin/users/usr_sam")).status).toBe("active");

  await choose(page, "pm@example.com", "Delete user");
  await expect(toast(page).getByRole("alert")).toContainText("agenc");

  await choose(page, "sam@example.com", "Delete user");
  await approve(page);
  await expect(row(page, "sam@example.com")).toHaveCount(0);
  await expect(read(server, "/api/admin/users/usr_sam")).rejects.toThrow("404");
});

test("changes a role and a status", async ({ page, server }) => {
  await open(page, "/users");
  await choose(page, "tech@example.com", "Change role");
  await page.getByRole("dialog").getByRole("combobox").selectOption("Reviewer");
  await press(page, "Change role");
  await approve(page);
  await expect(row(page, "tech@example.com")).toContainText("Reviewer");
  await expect(page.getByRole("button", { name: "Actions for tech@example.com" })).toBeFocused();
  await choose(page, "tech@example.com", "Deactivate");
  await approve(page);
  await expect(row(page, "tech@example.com")).toContainText("Deactivated");
  expect(await read(server, "/api/admin/users/usr_tech")).toMatchObject({ role: "reviewer", status: "deactivated" });
});

test("creates a user, whose invitation shows in the outbox", async ({ page, server }) => {
  await open(page, "/users");
  await press(page, "New user");
  await type(page, "Email address", "sam@example.com");
  await press(page, "Create user");
  await expect(page.getByRole("dialog").getByRole("alert")).toContainText("address");
  await expectAccessible(page);
  await type(page, "Email address", "noor@example.com");
  await type(page, "Name", "Noor");
  await press(page, "Create user");
  await approve(page);
  await expect(row(page, "noor@example.com")).toContainText("Invited");
  await server.mailed("noor@example.com", /#token=/);
  await visit(page, "Outbox");
  await expect(row(page, "noor@example.com")).toContainText("Invitation");
});

test("searches users, and reads on past the first page", async ({ page, server }) => {
  for (let n = 10; n < 60; n++) await server.account(`bulk${n}@example.com`, { password: null });
  await open(page, "/users");
  await expect(page.locator("tbody tr")).toHaveCount(50);
  await press(page, "Show more");
  await expect(page.locator("tbody tr")).toHaveCount(57);
  await page.getByRole("searchbox").fill("bulk2");
  await expect(page.locator("tbody tr")).toHaveCount(10);
});

test("creates, edits, transfers and deletes agencies", async ({ page, server }) => {
  await open(page, "/agencies");
  await press(page, "New agency");
  await type(page, "Name", "River Design");
  await press(page, "Create agency");
  await expect(row(page, "River Design")).toContainText("admin@example.com");

  await choose(page, "North Studio", "Edit details");
  await press(page, "Remove attribute margin");
  for (const [key, value] of [
    ["seats", "12"],
    ["postcode", '"1234"'],
    ["account", '"12345678901234567890"'],
  ]) {
    await press(page, "Add attribute");
    await page.getByLabel("Key").last().fill(key);
    await page.getByLabel("Value").last().fill(value);
  }
  await expectAccessible(page);
  await press(page, "Save");
  await expect(row(page, "North Studio")).toContainText("seats 12");

  await choose(page, "North Studio", "Transfer");
  await type(page, "New owner", "sa@example.com");
  await press(page, "Transfer");
  await expect(page.getByRole("alert")).toHaveText("No user has the address sa@example.com.");
  await type(page, "New owner", "Sam Sample <Sam@example.com>;");
  await press(page, "Transfer");
  await approve(page);
  await expect(row(page, "North Studio")).toContainText("sam@example.com");
  const { ownerId, attributes } = await read(server, "/api/admin/agencies/agc_north");
  expect(ownerId).toBe("usr_sam");
  expect(attributes).toEqual({
    city: "Oslo",
    hourly_rate: 140,
    seats: 12,
    postcode: "1234",
    account: "12345678901234567890",
  });

  await choose(page, "Meadow Labs", "Delete agency");
  await approve(page);
  await expect(row(page, "Meadow Labs")).toHaveCount(0);
  await expect(read(server, "/api/admin/agencies/agc_meadow")).rejects.toThrow("404");
});

test("saves the Gemini configuration, and keeps the key until it is removed", async ({ page, server }) => {
  await open(page, "/gemini");
  await type(page, "Model", "gemini-2.5-pro");
  await type(page, "API key", "example-key-7Q4z");
  await press(page, "Save changes");
  await approve(page);
  await expect(page.getByText("The stored key ends in 7Q4z.")).toBeVisible();
  await expect(page.getByLabel("API key")).toHaveValue("");
  await press(page, "Save changes");
  await expect(page.getByRole("alert")).toHaveText("Nothing has been changed.");
  await type(page, "Temperature", "0");
  await press(page, "Save changes");
  await approve(page);
  await expect
    .poll(() => read(server, "/api/admin/gemini-config"))
    .toMatchObject({ model: "gemini-2.5-pro", apiKeyLast4: "7Q4z", temperature: 0 });

  await expect(toast(page)).toContainText("saved");
  await type(page, "Temperature", ".70000000000000000001");
  await press(page, "Save changes");
  await expect(page.getByRole("alert")).toContainText("`temperature`");
  await press(page, "Remove key");
  await press(page, "Discard changes");
  await approve(page);
  await expect(page.getByText("No key is stored yet.")).toBeVisible();
});

test("shows, edits and audits long numbers with every digit", async ({ page, server }) => {
  const [card, sim] = ["4111222233334444555", "89441000301234567891"];
  const headers = { authorization: `Bearer ${(await server.session()).accessToken}` };
  const sam = `${server.url}/api/admin/users/usr_sam`;
  await fetch(sam, { method: "PATCH", headers, body: `{"attributes": {"card": ${card}}}` });
  await open(page, "/users");
  await expect(row(page, "sam@example.com")).toContainText(`card ${card}`);
  await choose(page, "sam@example.com", "Edit details");
  await press(page, "Add attribute");
  await page.getByLabel("Key").last().fill("sims");
  await page.getByLabel("Value").last().fill(`[${sim}, 0.10000000000000000001]`);
  await press(page, "Save");
  await expect(row(page, "sam@example.com")).toContainText(sim);
  expect(await (await fetch(sam, { headers })).text()).toContain(`{"card":${card},"sims":[${sim},0.10000000000000000001]}`);

  await open(page, "/audit?event=user.updated");
  const [sims, first] = [await openRow(rows(page, "Audit records").first()), await openRow(rows(page, "Audit records").last())];
  await expect(sims.getByRole("table")).toContainText(`[${sim},0.10000000000000000001]`);
  await expect(sims.locator("pre")).toContainText(`"sims": [ ${sim},`);
  await expect(first.getByRole("table")).toContainText(card);
});

test("saves settings, and leaves the custom actions alone", async ({ page, server }) => {
  const pay = { permission: null, summary: "Pay", labels: { amount: "Amount" }, destructive: true };
  await server.guarded("POST", "/api/stmp/settings", { customActions: { pay } }, await server.session());
  const before = await read(server, "/api/stmp/settings");
  await open(page, "/settings");
  await page.getByLabel("Deleting their account").uncheck();
  await type(page, "Code life in seconds", "600");
  await press(page, "Add token life");
  await type(page, "Action", "pay");
  await type(page, "Seconds", "60");
  await press(page, "Save changes");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  expect(await read(server, "/api/stmp/settings")).toEqual({
    ...before,
    requireReauthDeleteAccount: false,
    otpTtlSeconds: 600,
    reauthTtlByAction: { pay: 60 },
    customActions: { pay },
  });
});

test("previews a template without running it, saves it and restores the default", async ({ page, server }) => {
  await open(page, "/templates");
  await page.getByLabel("Mail", { exact: true }).selectOption("Password reset");
  await type(page, "Subject", "A link for {{ .UserName }}");
  await type(
    page,
    "HTML",
    `<style>p{color:red}</style><p style="color:rgb(0,90,0);position:fixed" onclick="alert(1)">Go to <a href="{{ .Link }}">it</a></p><img src="/logo.png" alt="Logo"><script>alert(1)</script>`,
  );
  await expect(page.getByRole("region", { name: "Preview" })).toContainText("A link for Alex Example");
  const paper = page.locator(".paper");
  await expect(paper).toHaveText("Go to it[Logo]");
  await expect(paper.locator("p")).toHaveAttribute("style", "color: rgb(0, 90, 0);");
  await expect(paper.locator("a, img, script, [onclick]")).toHaveCount(0);
  await press(page, "Save template");
  await expect(page.getByRole("alert")).toContainText("beside a script");
  await type(page, "HTML", `<p>Go to <a href="{{ .Link }}">it</a></p>`);
  await press(page, "Save template");
  await approve(page);
  await expect(toast(page)).toContainText("saved");
  await server.call("POST", "/auth/forgot-password", { email: "sam@example.com" });
  await server.mailed("sam@example.com", /#token=/);
  expect((await server.mail("sam@example.com"))[0].subject).toBe("A link for Sam Sample");

  await press(page, "Use the default");
  await press(page, "Save template");
  await approve(page);
  const stored = async () =>
    (await read(server, "/api/stmp/events")).items.find(({ eventKey }) => eventKey === "password_reset");
  await expect.poll(async () => (await stored()).template).toEqual((await stored()).defaultTemplate);
});
