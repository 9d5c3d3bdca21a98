package main

import (
	"context"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/feature/dynamodb/attributevalue"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
)

type object = map[string]any
type item = map[string]types.AttributeValue

type account struct {
	ID, Email, Name, Role, Status, Attributes  string
	SecurityEpoch, SessionEpoch, OwnedAgencies int64
}

type session struct {
	ID               string
	Epoch, ExpiresAt int64
}

type settings struct {
	ReauthTTLSeconds                           int64
	ReauthTTLByAction                          map[string]int64
	RequireBoundTokens, AllowEmailConfirmation bool
}

// What one request reads. An item that does not exist stays empty.
type scene struct {
	caller, user account
	session      session
	settings     settings
	token        struct{ Method string }
}

// Reads each key's item into the value beside it.
func (f *function) read(ctx context.Context, into object) error {
	wanted := types.KeysAndAttributes{ConsistentRead: aws.Bool(true)}
	for pk := range into {
		wanted.Keys = append(wanted.Keys, keyOf(pk))
	}
	found, err := f.dynamodb.BatchGetItem(ctx, &dynamodb.BatchGetItemInput{
		RequestItems: map[string]types.KeysAndAttributes{f.table: wanted},
	})
	if err != nil {
		return err
	}
	for _, item := range found.Responses[f.table] {
		if err := attributevalue.UnmarshalMap(item, into[item["pk"].(*types.AttributeValueMemberS).Value]); err != nil {
			return err
		}
	}
	return nil
}

func keyOf(pk string) item {
	return item{"pk": &types.AttributeValueMemberS{Value: pk}}
}

func itemOf(fields object) item {
	marshalled, err := attributevalue.MarshalMap(fields)
	if err != nil {
		panic(err)
	}
	return marshalled
}
