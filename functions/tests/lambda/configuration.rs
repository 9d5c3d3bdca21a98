//! Bad configuration stops a binary at start. The message names the variable and quotes no secret.

use countersign::internal::base::Env;
use countersign_tests::lambda::Lambda;

use crate::harness::{Harness, all_functions, binary, sample};

const SECRETS: [&str; 4] = ["SIGNING_KEY", "DATA_KEY", "AWS_SECRET_ACCESS_KEY", "SMTP_URL"];

/// An empty value is what the template gives a variable that is not set.
const MISTAKES: &[(&str, &str)] = &[
    ("ACCESS_TOKEN_SECONDS", "86401"),
    ("ACCESS_TOKEN_SECONDS", "15m"),
    ("ALLOWED_ORIGINS", "*"),
    ("ALLOWED_ORIGINS", "app.example.com"),
    ("AWS_ACCESS_KEY_ID", ""),
    ("AWS_ENDPOINT_URL_DYNAMODB", "not a URL"),
    ("AWS_LAMBDA_RUNTIME_API", ""),
    ("AWS_REGION", ""),
    ("AWS_SECRET_ACCESS_KEY", ""),
    ("CLIENT_IP_HEADER", "x-real-ip:"),
    ("COOKIE_DOMAIN", "example.com; Path=/"),
    ("COOKIE_SAME_SITE", "sometimes"),
    ("DATA_KEY", ""),
    ("DATA_KEY", "too-short-a-data-key"),
    ("LOG_LEVEL", "loud"),
    ("POLICY_FILE", "no-such-policy.json"),
    ("PROXY_SECRET_SHA256", "the-secret-itself"),
    // Without CLIENT_IP_HEADER.
    ("PROXY_SECRET_SHA256", "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"),
    ("SIGNING_KEY", ""),
    ("SIGNING_KEY", "too-short-a-signing-key"),
    ("SIGNING_KEY", "a-new-signing-key-that-is-long-enough,a-short-old-one"),
    ("SIGNING_KEY", "{{resolve:secretsmanager:countersign-signing-key}}"),
    ("SIGN_IN_FAILURES_PER_IP", "0"),
    ("SITE_URL", "example.com"),
    ("STACK_NAME", "two words"),
    ("TABLE_NAME", ""),
    ("TABLE_NAME", "two words"),
    ("TRUSTED_PROXIES", "0"),
    // Without PROXY_SECRET_SHA256.
    ("TRUSTED_PROXIES", "2"),
    ("VIEW_AS", "perhaps"),
];

#[tokio::test]
async fn each_mistake_is_named() {
    let harness = Harness::start().await;
    for (variable, value) in MISTAKES {
        // This function uses both keys.
        assert_stops("gemini-config", harness.stack.env.clone(), variable, value).await;
    }
}

#[tokio::test]
async fn each_mistake_in_the_outbox_is_named() {
    let harness = Harness::start().await;
    let mistakes =
        [("MAIL_FROM", ""), ("MAIL_FROM", "security"), ("SITE_URL", ""), ("SMTP_URL", "imap://me:pw@localhost")];
    for (variable, value) in mistakes {
        assert_stops("outbox", harness.stack.env.clone(), variable, value).await;
    }
}

#[tokio::test]
async fn one_key_cannot_serve_both_purposes() {
    let harness = Harness::start().await;
    let env = &harness.stack.env;
    assert_stops("gemini-config", env.clone(), "DATA_KEY", env.require("SIGNING_KEY").unwrap()).await;
}

#[tokio::test]
async fn every_binary_checks_its_configuration() {
    let harness = Harness::start().await;
    for function in all_functions() {
        assert_stops(function, harness.stack.env.clone(), "TABLE_NAME", "").await;
    }
}

async fn assert_stops(function: &str, mut env: Env, variable: &str, value: &str) {
    env.set("AWS_SECRET_ACCESS_KEY", "dummy-secret-access-key");
    env.set(variable, value);
    let mut lambda = Lambda::start(&binary(function), &env).await.unwrap();
    let outcome = lambda.invoke(&sample(function)).await;
    let output = lambda.stop().await.unwrap();
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    let case = format!("{function} with {variable}={value:?}: {outcome:?} {stdout} {stderr}");

    assert!(outcome.is_err(), "{case}");
    assert_eq!(output.status.code(), Some(1), "{case}");
    assert!(stderr.starts_with(&format!("countersign: cannot run: {variable} ")), "{case}");
    let logged = stdout.lines().last().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let cause = logged.and_then(|line| Some(line["cause"].as_str()?.to_owned())).unwrap_or_default();
    assert!(cause.starts_with(variable) || variable == "LOG_LEVEL", "{case}");
    for secret in SECRETS.iter().flat_map(|name| env.list(name)) {
        assert!(!stdout.contains(secret) && !stderr.contains(secret), "{case}");
    }
}
