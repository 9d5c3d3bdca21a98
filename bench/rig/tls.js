// As on AWS: DynamoDB behind TLS, and the keys in a stand-in for Secrets Manager.

import { X509Certificate } from "node:crypto";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer as createHttpsServer } from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { createServer as createTlsServer, rootCertificates } from "node:tls";
import { bodyOf } from "./http.js";
import { listen, scratchDirectory } from "./resources.js";

const ARN = "arn:aws:secretsmanager:us-east-1:123456789012:secret:";

/**
 * Returns the variables that make a function use both. Each trusts the throw-away root, besides those that
 * it trusts on Lambda: Amazon's for Rust, and its own list for Node.
 * @param {import("./stack.js").Stack} stack
 */
export async function behindTls(stack) {
  const { identity, root, rustRoots } = certificates();
  const { hostname, port } = new URL(stack.dynamodb);

  // It passes bytes on without reading them as HTTP, to cost as little as it can.
  const dynamodb = createTlsServer(identity, (client) => {
    const engine = connect({ host: hostname, port: Number(port), noDelay: true });
    client.pipe(engine).pipe(client);
    for (const socket of [client, engine]) {
      socket.on("error", () => socket.destroy()).on("close", () => (socket === client ? engine : client).destroy());
    }
  });

  const secrets = new Map(["SIGNING_KEY", "DATA_KEY"].map((name) => [ARN + name, stack.env[name]]));
  const secretsManager = createHttpsServer(identity, async (request, response) => {
    const { SecretId } = JSON.parse(await bodyOf(request));
    const SecretString = secrets.get(SecretId);
    response.statusCode = SecretString ? 200 : 400;
    response.setHeader("content-type", "application/x-amz-json-1.1");
    response.end(JSON.stringify(SecretString ? { ARN: SecretId, SecretString } : { __type: "ResourceNotFoundException" }));
  });

  return {
    AWS_ENDPOINT_URL_DYNAMODB: `https://${await listen(dynamodb)}`,
    AWS_ENDPOINT_URL_SECRETS_MANAGER: `https://${await listen(secretsManager)}`,
    SIGNING_KEY: "",
    SIGNING_KEY_SECRET_ARN: `${ARN}SIGNING_KEY`,
    DATA_KEY: "",
    DATA_KEY_SECRET_ARN: `${ARN}DATA_KEY`,
    SSL_CERT_FILE: rustRoots,
    NODE_EXTRA_CA_CERTS: root,
  };
}

/** P-256, because a signature with it costs the stand-ins far less than one with RSA. */
function certificates() {
  const directory = scratchDirectory();
  const path = (/** @type {string} */ name) => join(directory, name);
  const make = (/** @type {string} */ name, /** @type {string} */ options) => {
    const key = `-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ${name}.key`;
    const command = `req -x509 -days 1 -subj /CN=${name} -out ${name}.pem ${key} ${options}`;
    execFileSync("openssl", command.trim().split(" "), { cwd: directory, stdio: "pipe" });
    return readFileSync(path(`${name}.pem`), "utf8");
  };
  const amazons = rootCertificates.filter((pem) => /Amazon Root|Starfield Services/.test(new X509Certificate(pem).subject));
  writeFileSync(path("roots.pem"), [...amazons, make("root", "")].join("\n"));
  const cert = make("server", "-CA root.pem -CAkey root.key -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE");
  return { identity: { cert, key: readFileSync(path("server.key")) }, root: path("root.pem"), rustRoots: path("roots.pem") };
}
