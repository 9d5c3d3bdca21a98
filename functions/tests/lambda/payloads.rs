//! The other shapes in which API Gateway delivers the same request.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::{Map, Value, json};

use crate::harness::{Harness, assert_refused, body, http_functions};
use crate::samples::assert_expected;

#[tokio::test]
async fn rest_payloads_work() {
    every_function_answers(|event| as_rest(&event)).await;
}

#[tokio::test]
async fn a_named_stage_works() {
    every_function_answers(|event| on_stage(event, "prod")).await;
}

#[tokio::test]
async fn a_stage_named_like_the_start_of_a_route_works() {
    every_function_answers(|event| on_stage(event, "api")).await;
}

#[tokio::test]
async fn base64_bodies_work() {
    every_function_answers(in_base64).await;
    every_function_answers(|event| as_rest(&in_base64(event))).await;
}

#[tokio::test]
async fn a_body_that_is_not_the_base64_it_claims_is_refused_and_spends_nothing() {
    let harness = Harness::start().await;
    let (event, mut lambda) = (harness.live_event("delete-user").await, harness.lambda("delete-user").await);
    let mut mislabelled = event.clone();
    mislabelled["isBase64Encoded"] = json!(true);
    assert_refused("delete-user", &lambda.invoke(&mislabelled).await.unwrap(), 400, "invalid_request");
    assert_expected("delete-user", &event, &lambda.invoke(&event).await.unwrap());
}

#[tokio::test]
async fn an_event_from_elsewhere_fails_and_the_function_lives_on() {
    let harness = Harness::start().await;
    let (event, mut lambda) = (harness.live_event("directory").await, harness.lambda("directory").await);
    let error = lambda.invoke(&json!({"source": "aws.events"})).await.unwrap_err();
    assert!(error.to_string().starts_with("the function failed"), "{error}");
    assert_expected("directory", &event, &lambda.invoke(&event).await.unwrap());
}

#[tokio::test]
async fn cookies_go_out_and_come_back_in_each_payloads_own_way() {
    let harness = Harness::start().await;
    let (sample, mut lambda) = (harness.live_event("auth").await, harness.lambda("auth").await);
    let login = on_route(sample.clone(), "POST", "/auth/login");
    let mut me = on_route(sample, "GET", "/auth/me");
    me["body"] = Value::Null;
    let pairs = |cookies: &Value| -> Vec<String> {
        let cookies = cookies.as_array().expect("a list of cookies");
        cookies.iter().map(|cookie| cookie.as_str().unwrap().split(';').next().unwrap().to_owned()).collect()
    };

    let mut request = me.clone();
    request["cookies"] = json!(pairs(&lambda.invoke(&login).await.unwrap()["cookies"]));
    assert_eq!(body(&lambda.invoke(&request).await.unwrap())["user"]["email"], body(&login)["email"]);

    let signed_in = lambda.invoke(&as_rest(&login)).await.unwrap();
    assert!(signed_in.get("cookies").is_none(), "a REST API answers 502 to a field that it does not know");
    me["headers"]["cookie"] = json!(pairs(&signed_in["multiValueHeaders"]["set-cookie"]).join("; "));
    assert_eq!(body(&lambda.invoke(&as_rest(&me)).await.unwrap())["user"]["email"], body(&login)["email"]);
}

async fn every_function_answers(reshape: fn(Value) -> Value) {
    let harness = Harness::start().await;
    for function in http_functions() {
        let event = harness.live_event(function).await;
        let answer = harness.lambda(function).await.invoke(&reshape(event.clone())).await.expect(function);
        assert_expected(function, &event, &answer);
    }
}

fn on_route(mut event: Value, method: &str, path: &str) -> Value {
    event["routeKey"] = json!(format!("{method} {path}"));
    event["rawPath"] = json!(path);
    event["requestContext"]["routeKey"] = event["routeKey"].clone();
    event["requestContext"]["http"]["method"] = json!(method);
    event["requestContext"]["http"]["path"] = json!(path);
    event
}

fn on_stage(mut event: Value, stage: &str) -> Value {
    event["rawPath"] = json!(format!("/{stage}{}", event["rawPath"].as_str().unwrap()));
    event["requestContext"]["http"]["path"] = event["rawPath"].clone();
    event["requestContext"]["stage"] = json!(stage);
    event
}

fn in_base64(mut event: Value) -> Value {
    if let Some(text) = event["body"].as_str() {
        event["body"] = json!(BASE64_STANDARD.encode(text));
        event["isBase64Encoded"] = json!(true);
    }
    event
}

/// A REST API always has a stage, which only the context's path shows, and keeps a header's letter case.
fn as_rest(event: &Value) -> Value {
    let (context, path) = (&event["requestContext"], event["rawPath"].as_str().unwrap());
    let (method, resource) = event["routeKey"].as_str().unwrap().split_once(' ').unwrap();
    let headers = |wrap: fn(&Value) -> Value| -> Map<String, Value> {
        event["headers"].as_object().unwrap().iter().map(|(name, value)| (name.to_uppercase(), wrap(value))).collect()
    };
    json!({
        "resource": resource,
        "path": path,
        "httpMethod": method,
        "headers": headers(Value::clone),
        "multiValueHeaders": headers(|value| json!([value])),
        "queryStringParameters": event["queryStringParameters"],
        "multiValueQueryStringParameters": null,
        "pathParameters": event["pathParameters"],
        "stageVariables": null,
        "requestContext": {
            "accountId": context["accountId"],
            "apiId": context["apiId"],
            "domainName": context["domainName"],
            "httpMethod": method,
            "identity": {"sourceIp": context["http"]["sourceIp"], "userAgent": context["http"]["userAgent"]},
            "path": format!("/prod{path}"),
            "protocol": "HTTP/1.1",
            "requestId": context["requestId"],
            "requestTimeEpoch": context["timeEpoch"],
            "resourcePath": resource,
            "stage": "prod",
        },
        "body": event["body"],
        "isBase64Encoded": event["isBase64Encoded"],
    })
}
