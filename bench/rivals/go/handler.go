package main

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/golang-jwt/jwt"
	"github.com/google/uuid"
)

type event struct {
	Headers        map[string]string
	Body           string
	RequestContext struct{ HTTP struct{ SourceIP string } }
}

type claims struct {
	jwt.RegisteredClaims
	Sid string
}

// Only a success is measured, so refusals are bare.
func (f *function) handle(ctx context.Context, event event) (object, error) {
	now := time.Now().UnixMilli()
	var who claims
	bearer := strings.TrimPrefix(event.Headers["authorization"], "Bearer ")
	key := func(*jwt.Token) (any, error) { return f.signingKey, nil }
	_, err := jwt.ParseWithClaims(bearer, &who, key, jwt.WithValidMethods([]string{"HS256"}))
	if err != nil || !who.VerifyIssuer("countersign", true) || !who.VerifyAudience(f.stack, true) {
		return refusal(401, "unauthorized")
	}
	var body struct{ UserID, ReauthToken string }
	if json.Unmarshal([]byte(event.Body), &body) != nil || body.UserID == "" || body.UserID == who.Subject {
		return refusal(400, "invalid_request")
	}
	if body.ReauthToken == "" {
		return refusal(401, "reauth_required")
	}

	var s scene
	digest := digestOf(body.ReauthToken)
	err = f.read(ctx, object{
		"ACCOUNT#" + who.Subject: &s.caller,
		"SESSION#" + who.Sid:     &s.session,
		"ACCOUNT#" + body.UserID: &s.user,
		"SETTINGS#stack":         &s.settings,
		"TOKEN#" + digest:        &s.token,
	})
	switch {
	case err != nil:
		return nil, err
	case s.caller.Status != "active" || s.session.Epoch != s.caller.SessionEpoch || s.session.ExpiresAt <= now:
		return refusal(401, "unauthorized")
	case !isAdmin(s.caller) || isAdmin(s.user) && s.caller.Role != "super_admin":
		return refusal(403, "forbidden")
	case s.user.ID == "":
		return refusal(404, "not_found")
	case s.user.OwnedAgencies > 0:
		return refusal(409, "owns_agencies")
	}

	record := recordOf(s, event, digest, now)
	_, err = f.dynamodb.TransactWriteItems(ctx, &dynamodb.TransactWriteItemsInput{TransactItems: f.writes(s, record, digest, now)})
	var cancelled *types.TransactionCanceledException
	if errors.As(err, &cancelled) {
		return refusal(403, "reauth_token_invalid")
	} else if err != nil {
		return nil, err
	}
	record["level"], record["message"], record["timestamp"] = "INFO", "audit", time.UnixMilli(now)
	fmt.Println(toJSON(record))
	fmt.Println(toJSON(f.metrics(now)))
	return answer(200, object{"id": s.user.ID, "email": s.user.Email, "deleted": true}), nil
}

func isAdmin(account account) bool {
	return account.Role == "admin" || account.Role == "super_admin"
}

func recordOf(s scene, event event, digest string, now int64) object {
	return object{
		"id":         "aud_" + strings.ReplaceAll(uuid.NewString(), "-", ""),
		"time":       now,
		"event":      "action.delete_user",
		"action":     "delete_user",
		"actorId":    s.caller.ID,
		"targetType": "user",
		"targetId":   s.user.ID,
		"ip":         event.RequestContext.HTTP.SourceIP,
		"userAgent":  event.Headers["user-agent"],
		"tokenId":    "tok_" + digestOf(digest)[:32],
		"summary":    "Delete the user " + s.user.Email,
		"details": toJSON(object{
			"attributes": json.RawMessage(s.user.Attributes),
			"email":      s.user.Email,
			"method":     s.token.Method,
			"name":       s.user.Name,
			"role":       s.user.Role,
		}),
	}
}

func digestOf(text string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))
}

func (f *function) metrics(now int64) object {
	counts := []object{{"Name": "GuardedActions", "Unit": "Count"}, {"Name": "ReauthTokenInvalid", "Unit": "Count"}}
	directive := object{"Namespace": "Countersign", "Dimensions": [][]string{{"Stack"}}, "Metrics": counts}
	return object{
		"GuardedActions":     1,
		"ReauthTokenInvalid": 0,
		"Stack":              f.stack,
		"_aws":               object{"Timestamp": now, "CloudWatchMetrics": []object{directive}},
	}
}

func refusal(status int, code string) (object, error) {
	return answer(status, object{"error": code}), nil
}

func answer(status int, body object) object {
	headers := object{"cache-control": "no-store", "content-type": "application/json", "x-content-type-options": "nosniff"}
	return object{"statusCode": status, "headers": headers, "body": toJSON(body)}
}
