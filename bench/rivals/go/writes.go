package main

import (
	"fmt"
	"math/rand"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
)

// The items of delete-user's transaction, with Countersign's conditions.
func (f *function) writes(s scene, record object, digest string, now int64) []types.TransactWriteItem {
	return []types.TransactWriteItem{
		{Update: f.spend(s, digest, now)},
		{ConditionCheck: &types.ConditionCheck{
			TableName:                 &f.table,
			Key:                       keyOf("ACCOUNT#" + s.caller.ID),
			ConditionExpression:       aws.String("securityEpoch = :security AND sessionEpoch = :session"),
			ExpressionAttributeValues: itemOf(object{":security": s.caller.SecurityEpoch, ":session": s.caller.SessionEpoch}),
		}},
		{Update: &types.Update{
			TableName:        &f.table,
			Key:              keyOf("SESSION#" + s.session.ID),
			UpdateExpression: aws.String("SET lastActiveAt = :now"),
			ConditionExpression: aws.String("epoch = :epoch AND attribute_not_exists(ended) AND " +
				"(attribute_not_exists(reauthFailures) OR size(reauthFailures) < :most)"),
			ExpressionAttributeValues: itemOf(object{":epoch": s.session.Epoch, ":most": 10, ":now": now}),
		}},
		{Delete: &types.Delete{
			TableName:                 &f.table,
			Key:                       keyOf("ACCOUNT#" + s.user.ID),
			ConditionExpression:       aws.String("securityEpoch = :epoch AND ownedAgencies = :none"),
			ExpressionAttributeValues: itemOf(object{":epoch": s.user.SecurityEpoch, ":none": 0}),
		}},
		{Delete: &types.Delete{TableName: &f.table, Key: keyOf("CREDENTIALS#" + s.user.ID)}},
		{Delete: &types.Delete{TableName: &f.table, Key: keyOf("EMAIL#" + s.user.Email)}},
		{Put: &types.Put{TableName: &f.table, Item: listed(record), ConditionExpression: aws.String("attribute_not_exists(pk)")}},
	}
}

func (f *function) spend(s scene, digest string, now int64) *types.Update {
	life := int64(300)
	for _, set := range []int64{s.settings.ReauthTTLSeconds, s.settings.ReauthTTLByAction["delete_user"]} {
		if set != 0 {
			life = set
		}
	}
	conditions := []string{
		"#used = :no AND ownerId = :owner AND sessionId = :session AND securityEpoch = :epoch",
		"expiresAt > :now AND createdAt > :madeAfter",
	}
	names := map[string]string{"#used": "used"}
	values := object{
		":no":           false,
		":yes":          true,
		":owner":        s.caller.ID,
		":session":      s.session.ID,
		":epoch":        s.caller.SecurityEpoch,
		":now":          now,
		":madeAfter":    now - life*1000,
		":action":       "delete_user",
		":target":       s.user.ID,
		":paramsDigest": digestOf("{}"),
	}
	boundTo := "(attribute_not_exists(#%[1]s) OR #%[1]s = :%[1]s)"
	if s.settings.RequireBoundTokens {
		boundTo = "#%[1]s = :%[1]s"
	}
	for _, part := range []string{"action", "target", "paramsDigest"} {
		conditions, names["#"+part] = append(conditions, fmt.Sprintf(boundTo, part)), part
	}
	if !s.settings.AllowEmailConfirmation {
		conditions, names["#method"], values[":weak"] = append(conditions, "#method <> :weak"), "method", "email_confirmation"
	}
	return &types.Update{
		TableName:                 &f.table,
		Key:                       keyOf("TOKEN#" + digest),
		UpdateExpression:          aws.String("SET #used = :yes, usedAt = :now"),
		ConditionExpression:       aws.String(strings.Join(conditions, " AND ")),
		ExpressionAttributeNames:  names,
		ExpressionAttributeValues: itemOf(values),
	}
}

// The record, with its keys in the table and in each index.
func listed(record object) item {
	fields := object{
		"pk":       fmt.Sprint("AUDIT#", record["id"]),
		"order":    fmt.Sprintf("%015d %s", record["time"], record["id"]),
		"byKind":   fmt.Sprint("AUDIT#", rand.Intn(8)),
		"byEvent":  fmt.Sprintf("AUDIT#%s#%d", record["event"], rand.Intn(8)),
		"byAction": fmt.Sprintf("AUDIT#%s#%d", record["action"], rand.Intn(8)),
		"byOwner":  fmt.Sprint("AUDIT#", record["actorId"]),
		"byTarget": fmt.Sprint("AUDIT#", record["targetId"]),
	}
	for name, value := range record {
		fields[name] = value
	}
	return itemOf(fields)
}
