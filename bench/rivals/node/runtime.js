// The least that serves the Lambda Runtime API. Lambda's own client for Node does more.

import { get } from "node:http";
import { bodyOf, post } from "../../rig/http.js";
import { handler } from "./handler.js";

const api = `http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation`;

for (;;) {
  /** @type {import("node:http").IncomingMessage} */
  const next = await new Promise((resolve, reject) => get(`${api}/next`, resolve).on("error", reject));
  const answer = await handler(JSON.parse(await bodyOf(next)));
  await post(`${api}/${next.headers["lambda-runtime-aws-request-id"]}/response`, {}, JSON.stringify(answer));
}
