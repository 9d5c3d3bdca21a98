// Bodies and calls over node:http, which costs the shared cores less than fetch does.

import { request } from "node:http";

/**
 * @param {import("node:http").IncomingMessage} message
 * @returns {Promise<string>}
 */
export const bodyOf = (message) =>
  new Promise((resolve, reject) => {
    let text = "";
    message.setEncoding("utf8").on("data", (chunk) => (text += chunk));
    message.on("end", () => resolve(text)).on("error", reject);
  });

/**
 * @param {string} url
 * @param {import("node:http").OutgoingHttpHeaders} headers
 * @param {string} body
 */
export const post = (url, headers, body) => send("POST", url, headers, body);

/**
 * @param {string} method
 * @param {string} url
 * @param {import("node:http").OutgoingHttpHeaders} headers
 * @param {string} body
 */
export async function send(method, url, headers, body) {
  /** @type {import("node:http").IncomingMessage} */
  const answer = await new Promise((resolve, reject) => {
    request(url, { method, headers }, resolve).on("error", reject).end(body);
  });
  return { status: answer.statusCode ?? 0, headers: answer.headers, body: await bodyOf(answer) };
}
