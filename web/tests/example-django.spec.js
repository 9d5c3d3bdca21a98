// examples/django, with Django's own sessions and CSRF protection, and the FastAPI route of the docs.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { press, title } from "./console.js";
import { enterCode, events, PYTHON, ROOT, snippets, test } from "./harness-apps.js";
import { expect, PASSWORD } from "./harness.js";

const EXAMPLE = join(ROOT, "examples/django");

test.describe(() => {
  test.use({ declared: JSON.parse(readFileSync(join(EXAMPLE, "countersign.json"), "utf8")) });

  test("Django deletes by a mailed code, and then by a passkey from the factors page", async ({ page, server, launch, appUrl, scratch, authenticator }) => {
    await launch(PYTHON, ["-B", "app.py"], { cwd: EXAMPLE, env: { DATABASE: join(scratch, "db.sqlite3") } });
    await page.goto(appUrl);
    await page.getByLabel("Username").fill("sam");
    await page.getByLabel("Password").fill(PASSWORD);
    await press(page, "Sign in");
    await expect(title(page)).toHaveText("Teams");
    const url = `${appUrl}/teams/apollo/delete/`;
    expect([(await page.request.get(url)).status(), (await page.request.post(url)).status()]).toEqual([405, 403]);
    expect(await events(server, "request.created")).toEqual([]);

    await page.getByLabel("Note on apollo").fill("Zoë's <old> team");
    await press(page, "Delete apollo");
    await expect(page.getByRole("main")).toContainText(/Teams asks.*Delete the team apollo.*NoteZoë's <old> team/s);
    await enterCode(page, server);
    await expect(page.getByRole("status")).toHaveText("Deleted apollo. Zoë's <old> team");

    await authenticator.verifies(true);
    await page.getByRole("link", { name: "Your passkeys" }).click();
    await press(page, "Add passkey");
    await press(page, "Continue");
    await enterCode(page, server, true);
    await press(page, "I have saved them");
    await press(page, "Back to Teams");
    await press(page, "Delete borealis");
    await press(page, "Delete team");
    await expect(page.getByRole("status")).toHaveText("Deleted borealis.");

    await press(page, "Delete cascade");
    await press(page, "Cancel");
    await press(page, "Go back");
    await expect(page.getByRole("button")).toHaveText(["Delete cascade"]);
    expect((await events(server, "action.delete_team")).map(({ details }) => details.method)).toEqual(["passkey", "email_code"]);
  });
});

test.describe(() => {
  test.use({ declared: JSON.parse(snippets("apps.md", "The actions file")[0]) });

  test("FastAPI takes a form to the page and back", async ({ page, server, launch, appUrl, port, scratch }) => {
    const form = '<link rel="icon" href="data:,"><form method="post" action="/orders/7/refund"><button name="amount" value="12.50">Refund</button></form>';
    const site = `import countersign, fastapi
app = fastapi.FastAPI()
app.get("/")(lambda: fastapi.responses.HTMLResponse('${form}'))
current_caller = lambda: countersign.Caller(1, "sam@example.com", "one")
`;
    writeFileSync(join(scratch, "shop.py"), site + snippets("python.md", "FastAPI")[0]);
    await launch(PYTHON, ["-m", "uvicorn", "shop:app", "--port", String(port)], { cwd: scratch });
    await page.goto(appUrl);
    await press(page, "Refund");
    await expect(page.getByRole("main")).toContainText("Refund 12.50 on order 7");
    await enterCode(page, server);
    await expect(page.locator("body")).toContainText('{"refunded":"12.50","request":"req_');
  });
});
