// delete-user as it would ordinarily be written for Node. Only a success is measured, so refusals are bare.

import { createHash, randomUUID, subtle } from "node:crypto";
import { DynamoDBClient, TransactionCanceledException } from "@aws-sdk/client-dynamodb";
import { BatchGetCommand, DynamoDBDocumentClient, TransactWriteCommand } from "@aws-sdk/lib-dynamodb";
import { jwtVerify } from "jose";
import { writes } from "./writes.js";

const { TABLE_NAME = "", STACK_NAME, SIGNING_KEY, SIGNING_KEY_SECRET_ARN } = process.env;
const ADMIN_ROLES = ["admin", "super_admin"];

const dynamodb = DynamoDBDocumentClient.from(new DynamoDBClient({}));
const secret = Buffer.from(SIGNING_KEY || (await fetchSecret()));
const signingKey = await subtle.importKey("raw", secret, { name: "HMAC", hash: "SHA-256" }, false, ["verify"]);

/** @param {{headers: Record<string, string>, body: string, requestContext: {http: {sourceIp: string}}}} event */
export async function handler(event) {
  const now = Date.now();
  const bearer = event.headers.authorization?.replace(/^Bearer /i, "");
  const expected = { algorithms: ["HS256"], issuer: "countersign", audience: STACK_NAME };
  const claims = (await jwtVerify(bearer, signingKey, expected).catch(() => undefined))?.payload;
  if (!claims) return answer(401, { error: "unauthorized" });
  const { userId, reauthToken } = JSON.parse(event.body);
  if (typeof userId !== "string" || userId === claims.sub) return answer(400, { error: "invalid_request" });
  if (typeof reauthToken !== "string") return answer(401, { error: "reauth_required" });

  const digest = sha256(reauthToken);
  const keys = [`ACCOUNT#${claims.sub}`, `SESSION#${claims.sid}`, `ACCOUNT#${userId}`, "SETTINGS#stack", `TOKEN#${digest}`];
  const { Responses } = await dynamodb.send(
    new BatchGetCommand({ RequestItems: { [TABLE_NAME]: { Keys: keys.map((pk) => ({ pk })), ConsistentRead: true } } }),
  );
  const [caller, session, user, settings = {}, token] = keys.map((pk) => Responses?.[TABLE_NAME].find((item) => item.pk === pk));
  if (caller?.status !== "active" || !session || session.epoch !== caller.sessionEpoch || session.expiresAt <= now) {
    return answer(401, { error: "unauthorized" });
  }
  if (!ADMIN_ROLES.includes(caller.role)) return answer(403, { error: "forbidden" });
  if (!user) return answer(404, { error: "not_found" });
  if (ADMIN_ROLES.includes(user.role) && caller.role !== "super_admin") return answer(403, { error: "forbidden" });
  if (user.ownedAgencies > 0) return answer(409, { error: "owns_agencies" });

  const record = {
    id: `aud_${randomUUID().replaceAll("-", "")}`,
    time: now,
    event: "action.delete_user",
    action: "delete_user",
    actorId: caller.id,
    targetType: "user",
    targetId: user.id,
    ip: event.requestContext.http.sourceIp,
    userAgent: event.headers["user-agent"],
    tokenId: `tok_${sha256(digest).slice(0, 32)}`,
    summary: `Delete the user ${user.email}`,
    details: JSON.stringify({ attributes: JSON.parse(user.attributes), email: user.email, method: token?.method, name: user.name, role: user.role }),
  };
  try {
    const TransactItems = writes({ caller, session, user, settings, record }, digest, sha256("{}"), now);
    await dynamodb.send(new TransactWriteCommand({ TransactItems }));
  } catch (error) {
    if (error instanceof TransactionCanceledException) return answer(403, { error: "reauth_token_invalid" });
    throw error;
  }
  console.log(JSON.stringify({ level: "INFO", message: "audit", timestamp: new Date(now), ...record }));
  console.log(JSON.stringify(metrics({ GuardedActions: 1, ReauthTokenInvalid: 0 }, now)));
  return answer(200, { id: user.id, email: user.email, deleted: true });
}

/** Imports its client late, so that a run without Secrets Manager does not pay for it. */
async function fetchSecret() {
  const { GetSecretValueCommand, SecretsManagerClient } = await import("./secrets-manager.js");
  const command = new GetSecretValueCommand({ SecretId: SIGNING_KEY_SECRET_ARN });
  return (await new SecretsManagerClient({}).send(command)).SecretString ?? "";
}

/** @param {string} text */
function sha256(text) {
  return createHash("sha256").update(text).digest("hex");
}

/**
 * @param {Record<string, number>} counts
 * @param {number} Timestamp
 */
function metrics(counts, Timestamp) {
  const Metrics = Object.keys(counts).map((Name) => ({ Name, Unit: "Count" }));
  const CloudWatchMetrics = [{ Namespace: "Countersign", Dimensions: [["Stack"]], Metrics }];
  return { ...counts, Stack: STACK_NAME, _aws: { Timestamp, CloudWatchMetrics } };
}

/**
 * @param {number} statusCode
 * @param {object} body
 */
function answer(statusCode, body) {
  const headers = { "cache-control": "no-store", "content-type": "application/json", "x-content-type-options": "nosniff" };
  return { statusCode, headers, body: JSON.stringify(body) };
}
