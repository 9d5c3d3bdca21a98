//! Every binary answers its file in `events/`.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use countersign_functions::actions::DECLARATIONS;
use countersign_tests::lambda::Lambda;
use serde_json::{Value, json};

use crate::harness::{Harness, all_functions, assert_refused, binary, body, http_functions, printed, sample};

/// Judges the whole answer, given the live event, so that it suits a function without routes too.
type Expectation = fn(event: &Value, answer: &Value) -> bool;

#[rustfmt::skip]
const PARTICULAR: &[(&str, Expectation)] = &[
    ("app-users", |event, answer| ok(answer, "/email") == body(event)["email"] && ok(answer, "/id") == "43"),
    ("approve-request", |_, answer| ok(answer, "/status") == "approved"),
    ("auth", |event, answer| ok(answer, "/admin/email") == body(event)["email"] && ok(answer, "/accessToken").is_string()),
    ("change-email", |event, answer| ok(answer, "/newEmail") == body(event)["newEmail"]),
    ("change-password", |_, answer| ok(answer, "/passwordChanged") == true),
    ("change-role", |event, answer| ok(answer, "/id") == body(event)["userId"] && ok(answer, "/role") == "reviewer"),
    ("console", |_, answer| answer["statusCode"] == 200 && answer["body"].as_str().is_some_and(|page| page.contains("<title>"))),
    ("create-user", |event, answer| answer["statusCode"] == 201 && body(answer)["email"] == body(event)["email"]),
    ("critical-action", |_, answer| ok(answer, "/status") == "suspended"),
    ("delete-account", |_, answer| ok(answer, "/deleted") == true),
    ("delete-agency", |event, answer| ok(answer, "/id") == event["pathParameters"]["id"] && ok(answer, "/deleted") == true),
    ("delete-user", |event, answer| ok(answer, "/id") == body(event)["userId"] && ok(answer, "/deleted") == true),
    ("directory", |_, answer| ok(answer, "/items/0/email").is_string()),
    ("gemini-config", |_, answer| ok(answer, "/model") == "gemini-2.5-pro" && ok(answer, "/apiKeyLast4") == "7f3a"),
    ("guard", |event, answer| ok(answer, "/target") == body(event)["target"] && ok(answer, "/approvedBy/0/id").is_string()),
    // `dev` has no provider, so the sample's session is one of our own.
    ("handoff", |_, answer| body(answer)["message"].as_str().is_some_and(|text| text.starts_with("Only a provider's token"))),
    ("manage-factors", |_, answer| ok(answer, "/uri").as_str().is_some_and(|uri| uri.starts_with("otpauth://totp/"))),
    ("outbox", |_, answer| *answer == json!({"batchItemFailures": []})),
    ("reauth-consume", |event, answer| ok(answer, "/target") == body(event)["target"] && ok(answer, "/tokenId").is_string()),
    ("reauth-detect", |_, answer| ok(answer, "/authMethod") == "password" && ok(answer, "/hasPassword") == true),
    ("reauth-request", |_, answer| ok(answer, "/method") == "email_code"),
    ("reauth-verify", |_, answer| ok(answer, "/token").is_string() && ok(answer, "/expiresInSeconds") == 300),
    ("request-sweeper", |_, answer| *answer == json!({"ended": 0})),
    ("requests", |_, answer| ok(answer, "/status") == "pending"),
    ("resend", |event, answer| ok(answer, "/id") == event["pathParameters"]["id"] && ok(answer, "/expiresAt").is_string()),
    ("reset-factors", |event, answer| ok(answer, "/id") == body(event)["userId"]),
    ("set-user-status", |event, answer| ok(answer, "/id") == body(event)["userId"] && ok(answer, "/status") == "deactivated"),
    ("transfer-agency", |event, answer| ok(answer, "/ownerId") == body(event)["newOwnerId"]),
    ("update-settings", |_, answer| ok(answer, "/otpTtlSeconds") == 600),
    ("upkeep", |_, answer| *answer == json!({"caughtUp": true})),
];

/// An action of which nothing particular is expected must succeed.
static EXPECTATIONS: LazyLock<Vec<(&str, Expectation)>> = LazyLock::new(|| {
    let succeeds: Expectation = |_, answer| matches!(answer["statusCode"].as_u64(), Some(200 | 201));
    let actions = DECLARATIONS.iter().map(|action| (action.function().name, succeeds));
    PARTICULAR.iter().copied().chain(actions).collect()
});

/// A part of the body of an answer that must be a 200.
fn ok(answer: &Value, pointer: &str) -> Value {
    assert_eq!(answer["statusCode"], 200, "{answer}");
    body(answer).pointer(pointer).cloned().unwrap_or_else(|| panic!("no {pointer} in {answer}"))
}

#[track_caller]
pub fn assert_expected(function: &str, event: &Value, answer: &Value) {
    let (_, expectation) = EXPECTATIONS.iter().find(|(name, _)| *name == function).expect("an expectation");
    assert!(expectation(event, answer), "{function} answered {answer}");
}

#[test]
fn every_function_has_an_expectation() {
    assert_eq!(EXPECTATIONS.iter().map(|(function, _)| *function).collect::<BTreeSet<_>>(), all_functions());
}

#[tokio::test]
async fn every_binary_answers_its_live_sample() {
    let harness = Harness::start().await;
    for function in all_functions() {
        let event = harness.live_event(function).await;
        let answer = harness.lambda(function).await.invoke(&event).await.expect(function);
        assert_expected(function, &event, &answer);
    }
}

#[tokio::test]
async fn an_untouched_sample_opens_nothing() {
    let harness = Harness::start().await;
    for function in http_functions().into_iter().filter(|function| *function != "console") {
        let answer = harness.lambda(function).await.invoke(&sample(function)).await.expect(function);
        let code = if function == "auth" { "invalid_credentials" } else { "unauthorized" };
        assert_refused(function, &answer, 401, code);
    }
}

#[tokio::test]
async fn a_token_from_one_process_is_spent_in_another_and_refused_in_a_third() {
    let harness = Harness::start().await;
    let verify = harness.live_event("reauth-verify").await;
    let issued = harness.lambda("reauth-verify").await.invoke(&verify).await.unwrap();
    let mut delete = sample("delete-user");
    delete["headers"]["authorization"] = verify["headers"]["authorization"].clone();
    delete["body"] =
        json!({"userId": body(&verify)["target"], "reauthToken": ok(&issued, "/token")}).to_string().into();

    let deleted = harness.lambda("delete-user").await.invoke(&delete).await.unwrap();
    assert_expected("delete-user", &delete, &deleted);
    let replayed = harness.lambda("delete-user").await.invoke(&delete).await.unwrap();
    assert_refused("delete-user", &replayed, 403, "reauth_token_used");
}

#[tokio::test]
async fn no_secret_is_printed_at_the_most_talkative_level() {
    let harness = Harness::start().await;
    let mut env = harness.stack.env.clone();
    env.set("LOG_LEVEL", "trace");
    env.set("RUST_LOG", "trace");
    env.set("AWS_LAMBDA_LOG_LEVEL", "TRACE");
    for function in http_functions() {
        let event = harness.live_event(function).await;
        let mut lambda = Lambda::start(&binary(function), &env).await.unwrap();
        let answer = lambda.invoke(&event).await.expect(function);
        let log = printed(lambda).await;
        assert!(log.contains(r#""message":"answered""#), "{function} ignored LOG_LEVEL: {log}");

        let places = [event["headers"].clone(), body(&event), body(&answer), json!(env.0)];
        let headers = ["authorization", "x-reauth-token"];
        let fields = ["password", "key", "session", "apiKey", "token", "reauthToken", "accessToken", "refreshToken"];
        for name in headers.into_iter().chain(fields).chain(["SIGNING_KEY", "DATA_KEY"]) {
            for secret in places.iter().filter_map(|place| place[name].as_str()) {
                assert!(!log.contains(secret.trim_start_matches("Bearer ")), "{function} printed {name}: {log}");
            }
        }
    }
}

#[tokio::test]
async fn a_new_password_is_hashed_only_once_the_current_one_is_right() {
    let harness = Harness::start().await;
    let (mut env, mut event) = (harness.stack.env.clone(), harness.live_event("change-password").await);
    env.set("LOG_LEVEL", "debug");
    let right = body(&event);
    for (current, status) in
        [(json!("not the password"), 401), (Value::Null, 400), (right["currentPassword"].clone(), 200)]
    {
        event["body"] = json!({"currentPassword": current, "newPassword": right["newPassword"]}).to_string().into();
        let mut lambda = Lambda::start(&binary("change-password"), &env).await.unwrap();
        assert_eq!(lambda.invoke(&event).await.unwrap()["statusCode"], status);
        assert_eq!(printed(lambda).await.contains("hashing a new password"), status == 200, "{current}");
    }
}

#[tokio::test]
async fn a_refused_read_is_logged_with_its_caller_and_at_debug_every_answer_is() {
    let harness = Harness::start().await;
    let user =
        harness.client.post("/dev/accounts", json!({"email": "kim@example.com", "role": "user"})).await.unwrap().body;
    let (allowed, mut refused) = (harness.live_event("directory").await, harness.live_event("directory").await);
    refused["headers"]["authorization"] = json!(format!("Bearer {}", user["accessToken"].as_str().unwrap()));
    for (level, statuses) in [("info", &[403][..]), ("debug", &[200, 403])] {
        let mut env = harness.stack.env.clone();
        env.set("LOG_LEVEL", level);
        let mut lambda = Lambda::start(&binary("directory"), &env).await.unwrap();
        for event in [&allowed, &refused] {
            lambda.invoke(event).await.unwrap();
        }
        let lines =
            Vec::from_iter(printed(lambda).await.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
        let answers = Vec::from_iter(lines.iter().filter(|line| line["message"] == "answered"));
        assert_eq!(Vec::from_iter(answers.iter().map(|line| line["status"].as_u64().unwrap())), statuses);
        let last = answers.last().unwrap();
        assert_eq!(
            [&last["actorId"], &last["route"], &last["error"]],
            [&user["id"], &allowed["routeKey"], &json!("forbidden")]
        );
    }
}
