//! Each function fetches exactly the secrets that its role may read. Clerk's key is one of them.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::Bytes;
use countersign_cli::template::Template;
use countersign_tests::clerk::Clerk;
use countersign_tests::factors::REQUEST;
use http::HeaderMap;

use super::*;

/// Each secret's ARN here is the name of the policy that grants it.
const SECRETS: [(&str, &str, &str); 3] = [
    ("SIGNING_KEY", "SIGNING_KEY_SECRET_ARN", "ReadSigningKey"),
    ("DATA_KEY", "DATA_KEY_SECRET_ARN", "ReadDataKey"),
    ("CLERK_SECRET_KEY", "CLERK_SECRET_KEY_SECRET_ARN", "ReadClerkKey"),
];

type Fetches = Arc<Mutex<BTreeSet<(String, String)>>>;

async fn secrets_manager(clerk_key: String, fetches: Fetches) -> String {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = async move |headers: HeaderMap, body: Bytes| {
        assert_eq!(headers["x-amz-target"], "secretsmanager.GetSecretValue");
        let function = headers["authorization"].to_str().unwrap().split(['=', '/']).nth(1).unwrap().to_owned();
        let arn = serde_json::from_slice::<Value>(&body).unwrap()["SecretId"].as_str().unwrap().to_owned();
        let text = if arn == "ReadClerkKey" { clerk_key } else { arn.repeat(4) };
        fetches.lock().unwrap().insert((function, arn));
        json!({"SecretString": text}).to_string()
    };
    tokio::spawn(async { axum::serve(listener, Router::new().fallback(answer)).await.unwrap() });
    url
}

#[tokio::test]
async fn every_secret_that_is_fetched_is_granted_and_the_reverse() {
    let (clerk, fetches) = (Clerk::start().await, Fetches::default());
    let key = clerk.variables().into_iter().find(|(name, _)| *name == "CLERK_SECRET_KEY").unwrap().1;
    let url = secrets_manager(key.to_owned(), fetches.clone()).await;
    let mut variables = [&clerk.variables()[..], &[("AWS_ENDPOINT_URL_SECRETS_MANAGER", &url)]].concat();
    variables.extend(SECRETS.iter().flat_map(|&(plain, arn, policy)| [(plain, ""), (arn, policy)]));
    let site = Site::with(&variables).await;

    for (subject, method, path) in [("ada", "GET", ME), ("bob", "GET", DETECT), ("cy", "POST", REQUEST)] {
        clerk.add(subject, None);
        site.bearer(subject, json!({})).send(method, path, Value::Null).await.is(200);
    }
    for (number, case) in cases().iter().enumerate().filter(|(_, case)| case.action != "change_password") {
        let subject = format!("caller-{number}");
        clerk.add(&subject, Some(PASSWORD));
        let caller = site.linked(case.role, &subject).await;
        let answer = case.stage(&site, &caller).await.send(&caller.sudo().await).await;
        assert!(answer.status < 300, "{}: {answer:?}", case.route);
    }
    site.stack.mail.letters().await.unwrap();

    let mut granted = BTreeSet::new();
    for (function, properties) in Template::load().unwrap().functions() {
        let policies = properties["Policies"].to_string();
        let held = SECRETS.iter().map(|secret| secret.2).filter(|policy| policies.contains(policy));
        granted.extend(held.map(|policy| (function.to_owned(), policy.to_owned())));
        assert_eq!(policies.contains("SendMail"), function == "outbox");
    }
    let mut fetched = fetches.lock().unwrap().clone();
    fetched.retain(|(function, _)| function != "local");
    assert_eq!(fetched, granted);
}
