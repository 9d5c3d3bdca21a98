// The items of delete-user's transaction, with Countersign's conditions.

/**
 * @param {Record<"caller" | "session" | "user" | "settings" | "record", Record<string, any>>} items
 * @param {string} digest The token's
 * @param {string} paramsDigest
 * @param {number} now
 */
export function writes({ caller, session, user, settings, record }, digest, paramsDigest, now) {
  const life = settings.reauthTtlByAction?.delete_user ?? settings.reauthTtlSeconds ?? 300;
  const boundTo = (/** @type {string} */ part) =>
    settings.requireBoundTokens ? `#${part} = :${part}` : `(attribute_not_exists(#${part}) OR #${part} = :${part})`;
  const tokenIsGood = [
    "#used = :no AND ownerId = :owner AND sessionId = :session AND securityEpoch = :epoch",
    "expiresAt > :now AND createdAt > :madeAfter",
    ...["action", "target", "paramsDigest"].map(boundTo),
    ...(settings.allowEmailConfirmation ? [] : ["#method <> :weak"]),
  ];
  const shard = () => Math.floor(Math.random() * 8);
  const common = { TableName: process.env.TABLE_NAME };
  return [
    {
      Update: {
        ...common,
        Key: { pk: `TOKEN#${digest}` },
        UpdateExpression: "SET #used = :yes, usedAt = :now",
        ConditionExpression: tokenIsGood.join(" AND "),
        ExpressionAttributeNames: {
          "#used": "used",
          "#action": "action",
          "#target": "target",
          "#paramsDigest": "paramsDigest",
          ...(!settings.allowEmailConfirmation && { "#method": "method" }),
        },
        ExpressionAttributeValues: {
          ":no": false,
          ":yes": true,
          ":owner": caller.id,
          ":session": session.id,
          ":epoch": caller.securityEpoch,
          ":now": now,
          ":madeAfter": now - life * 1000,
          ":action": "delete_user",
          ":target": user.id,
          ":paramsDigest": paramsDigest,
          ...(!settings.allowEmailConfirmation && { ":weak": "email_confirmation" }),
        },
      },
    },
    {
      ConditionCheck: {
        ...common,
        Key: { pk: caller.pk },
        ConditionExpression: "securityEpoch = :security AND sessionEpoch = :session",
        ExpressionAttributeValues: { ":security": caller.securityEpoch, ":session": caller.sessionEpoch },
      },
    },
    {
      Update: {
        ...common,
        Key: { pk: session.pk },
        UpdateExpression: "SET lastActiveAt = :now",
        ConditionExpression:
          "epoch = :epoch AND attribute_not_exists(ended) AND (attribute_not_exists(reauthFailures) OR size(reauthFailures) < :most)",
        ExpressionAttributeValues: { ":epoch": session.epoch, ":most": 10, ":now": now },
      },
    },
    {
      Delete: {
        ...common,
        Key: { pk: user.pk },
        ConditionExpression: "securityEpoch = :epoch AND ownedAgencies = :none",
        ExpressionAttributeValues: { ":epoch": user.securityEpoch, ":none": 0 },
      },
    },
    { Delete: { ...common, Key: { pk: `CREDENTIALS#${user.id}` } } },
    { Delete: { ...common, Key: { pk: `EMAIL#${user.email}` } } },
    {
      Put: {
        ...common,
        Item: {
          ...record,
          pk: `AUDIT#${record.id}`,
          order: `${String(now).padStart(15, "0")} ${record.id}`,
          byKind: `AUDIT#${shard()}`,
          byEvent: `AUDIT#${record.event}#${shard()}`,
          byAction: `AUDIT#${record.action}#${shard()}`,
          byOwner: `AUDIT#${caller.id}`,
          byTarget: `AUDIT#${user.id}`,
        },
        ConditionExpression: "attribute_not_exists(pk)",
      },
    },
  ];
}
