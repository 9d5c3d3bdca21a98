// delete-user as it would ordinarily be written in Go. This file is the least that serves the Lambda Runtime API:
// aws-lambda-go, which Debian lacks, does more.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log"
	"net/http"
	"os"
)

func main() {
	ctx := context.Background()
	function, err := start(ctx)
	if err != nil {
		log.Fatal(err)
	}
	api := "http://" + os.Getenv("AWS_LAMBDA_RUNTIME_API") + "/2018-06-01/runtime/invocation/"
	for {
		if err := serve(ctx, api, function); err != nil {
			log.Fatal(err)
		}
	}
}

func serve(ctx context.Context, api string, function *function) error {
	next, err := http.Get(api + "next")
	if err != nil {
		return err
	}
	defer next.Body.Close()
	text, err := io.ReadAll(next.Body)
	if err != nil {
		return err
	}
	var event event
	if err := json.Unmarshal(text, &event); err != nil {
		return err
	}
	answer, err := function.handle(ctx, event)
	if err != nil {
		return err
	}
	url := api + next.Header.Get("Lambda-Runtime-Aws-Request-Id") + "/response"
	accepted, err := http.Post(url, "application/json", bytes.NewReader([]byte(toJSON(answer))))
	if err != nil {
		return err
	}
	return accepted.Body.Close()
}

func toJSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}
