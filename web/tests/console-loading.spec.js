// What the console asks of Lambda, of which a new AWS account runs only ten at once.
import { once } from "node:events";
import { createServer, request as forward } from "node:http";

import { open } from "./console.js";
import { test as base, expect } from "./harness.js";

const test = base.extend({
  /** Stands before the server, and so sees only what the browser's cache let through. */
  front: async ({ server }, use) => {
    const front = { paths: [] };
    const proxy = createServer((request, response) => {
      front.paths.push(request.url);
      const { method } = request;
      const headers = { ...request.headers, origin: server.url };
      const onward = forward(server.url + request.url, { method, headers }, (answer) => {
        answer.pipe(response.writeHead(answer.statusCode, answer.headers));
      });
      request.pipe(onward.on("error", () => response.destroy()));
    }).listen(0, "127.0.0.1");
    await once(proxy, "listening");
    await use(Object.assign(front, { url: `http://localhost:${proxy.address().port}` }));
    proxy.close().closeAllConnections();
  },
});

const forConsoleFunction = (paths) => paths.filter((path) => !/^\/(api|auth|dev)\//.test(path));

test("opens in at most four requests to its function, and a repeat visit takes one", async ({ page, front, signIn }) => {
  await signIn();
  await open(page, `${front.url}/users`);
  await expect.poll(() => forConsoleFunction(front.paths).length).toBeGreaterThanOrEqual(3);
  await open(page, `${front.url}/agencies`);
  await open(page, `${front.url}/users`);
  const asked = forConsoleFunction(front.paths);
  expect(asked.filter((path) => !path.includes("."))).toEqual(["/users", "/agencies", "/users"]);
  expect(asked.filter((path) => path.includes(".")).length, asked.join()).toBeLessThanOrEqual(3);
});

test("looks up the people on a page a few at a time", async ({ page, server, signIn }) => {
  const admin = await server.session();
  for (let number = 0; number < 15; number++) {
    const owner = await server.account(`p${number}@example.com`, { password: null });
    await server.call("POST", "/api/admin/agencies", { name: `Agency ${number}`, ownerId: owner.id }, admin);
  }
  await signIn();
  // The browser would itself hold a server without HTTP/2 to six connections, so the count is taken before that.
  let [waiting, mostAtOnce] = [0, 0];
  const isLookUp = (request) => request.url().includes("/api/admin/users/");
  page.on("request", (request) => isLookUp(request) && (mostAtOnce = Math.max(mostAtOnce, ++waiting)));
  page.on("response", (response) => isLookUp(response.request()) && waiting--);
  await open(page, "/audit");
  await expect(page.getByRole("table")).toContainText("p0@example.com");
  expect(mostAtOnce, "the trail's records come with their names").toBe(0);
  await open(page, "/agencies");
  await expect(page.getByRole("table")).toContainText("p9@example.com");
  expect(mostAtOnce).toBe(3);
});
