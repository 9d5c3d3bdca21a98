// A running `countersign dev`: the table, and the accounts and tokens that a measurement needs.

import { execFile } from "node:child_process";
import { randomUUID } from "node:crypto";
import { promisify } from "node:util";
import { post } from "./http.js";
import { deletion, intent } from "./invocations.js";
import { Lambda } from "./lambda.js";
import { Child } from "./resources.js";

/** @typedef {{id: string, email: string, accessToken: string, proof: {password: string} | {confirmEmail: string}}} Account */

export const PASSWORD = "lantern mosaic tide";

export class Stack {
  /**
   * @param {import("./binaries.js").Binaries} binaries
   * @param {{url: string, dynamodb: string, env: Record<string, string>}} announced
   */
  constructor(binaries, { url, dynamodb, env }) {
    this.binaries = binaries;
    this.url = url;
    this.dynamodb = dynamodb;
    this.env = env;
  }

  /** @param {import("./binaries.js").Binaries} binaries */
  static async start(binaries) {
    const dev = new Child("countersign dev", [binaries.path("countersign"), "dev", "--json", "--port", "0"]);
    return new Stack(binaries, JSON.parse(await dev.nextLine()));
  }

  /**
   * @param {string} binary
   * @param {Record<string, string>} env
   */
  lambda(binary, env = {}) {
    return Lambda.prepare([this.binaries.path(binary)], { ...this.env, ...env });
  }

  /**
   * Without a password, the account re-authenticates by email confirmation, which hashes nothing.
   * @param {string} role
   * @param {string} [password]
   * @returns {Promise<Account>}
   */
  async account(role, password) {
    const email = `${randomUUID().slice(-12)}@example.com`;
    const { id, accessToken } = await this.#api("/dev/accounts", { email, role, password });
    return { id, email, accessToken, proof: password ? { password } : { confirmEmail: email } };
  }

  /**
   * A delete-user that will succeed once, with a target and a token of its own.
   * @param {Account} admin
   */
  async deletion(admin) {
    const target = await this.account("user");
    const authorization = `Bearer ${admin.accessToken}`;
    const { token } = await this.#api("/api/admin/reauth", { ...admin.proof, ...intent(target) }, { authorization });
    return deletion(admin, target, token);
  }

  /**
   * A `POST /api/guard` that will spend an approval, once.
   * @returns {Promise<import("./lambda.js").Invocation>}
   */
  async spending() {
    return { event: await this.sampleEvent("guard"), isRight: ({ statusCode, body }) => statusCode === 200 && "approvedBy" in JSON.parse(body) };
  }

  /**
   * @param {string} name
   * @returns {Promise<object>}
   */
  async sampleEvent(name) {
    const command = ["event", name, "--url", this.url];
    return JSON.parse((await promisify(execFile)(this.binaries.path("countersign"), command, { env: {} })).stdout);
  }

  /**
   * @param {string} operation
   * @param {object} input
   */
  onTable(operation, input = {}) {
    return call(this.dynamodb, { TableName: this.env.TABLE_NAME, ...input }, {
      "content-type": "application/x-amz-json-1.0",
      "x-amz-target": `DynamoDB_20120810.${operation}`,
      // dynoxide wants a signature's shape, and checks no more.
      authorization: "AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0",
      "x-amz-date": "20260101T000000Z",
    });
  }

  /** @param {object} key */
  async item(key) {
    return (await this.onTable("GetItem", { Key: key, ConsistentRead: true })).Item;
  }

  /**
   * @param {string} path
   * @param {object} input
   */
  #api(path, input, headers = {}) {
    return call(this.url + path, input, { "content-type": "application/json", ...headers });
  }
}

/**
 * @param {string} url
 * @param {object} input
 * @param {Record<string, string>} headers
 */
async function call(url, input, headers) {
  const { status, body } = await post(url, headers, JSON.stringify(input));
  if (status !== 200) throw new Error(`${url} answered ${status}: ${body}`);
  return JSON.parse(body);
}
