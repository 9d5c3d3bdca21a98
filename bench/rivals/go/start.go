package main

import (
	"context"
	"os"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/secretsmanager"
)

// What is built once.
type function struct {
	dynamodb   *dynamodb.Client
	table      string
	stack      string
	signingKey []byte
}

func start(ctx context.Context) (*function, error) {
	shared, err := config.LoadDefaultConfig(ctx)
	if err != nil {
		return nil, err
	}
	key := os.Getenv("SIGNING_KEY")
	// Debian's version of the SDK does not read the endpoints' variables by itself.
	if key == "" {
		endpoint := secretsmanager.EndpointResolverFromURL(os.Getenv("AWS_ENDPOINT_URL_SECRETS_MANAGER"))
		client := secretsmanager.NewFromConfig(shared, secretsmanager.WithEndpointResolver(endpoint))
		secret, err := client.GetSecretValue(ctx, &secretsmanager.GetSecretValueInput{
			SecretId: aws.String(os.Getenv("SIGNING_KEY_SECRET_ARN")),
		})
		if err != nil {
			return nil, err
		}
		key = aws.ToString(secret.SecretString)
	}
	endpoint := dynamodb.EndpointResolverFromURL(os.Getenv("AWS_ENDPOINT_URL_DYNAMODB"))
	return &function{
		dynamodb:   dynamodb.NewFromConfig(shared, dynamodb.WithEndpointResolver(endpoint)),
		table:      os.Getenv("TABLE_NAME"),
		stack:      os.Getenv("STACK_NAME"),
		signingKey: []byte(key),
	}, nil
}
