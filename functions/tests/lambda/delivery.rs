//! The outbox's binary against servers that others wrote: aiosmtpd, and moto for SES and Secrets Manager.

use std::path::Path;

use countersign::internal::base::Env;
use countersign::internal::base::input::Id;
use countersign_cli::client::Client;
use countersign_tests::lambda::Lambda;
use countersign_tests::outside;
use serde_json::{Value, json};

use crate::harness::{Harness, binary, items, sample, template};

const NAME: &str = "<i>Zoë</i>\nBcc: x@example.com";

/// Queues a mail to someone new, and gives their address and the stream's event for it.
pub async fn queued(harness: &Harness) -> (String, Value) {
    queued_to(harness, format!("{}@example.com", Id::random("to"))).await
}

async fn queued_to(harness: &Harness, email: String) -> (String, Value) {
    let account = harness.client.post("/dev/accounts", json!({"email": email, "name": NAME, "role": "admin"})).await;
    harness.client.post("/auth/forgot-password", json!({"email": email})).await.unwrap();
    let admin = harness.client.signed_in(&account.unwrap().field("accessToken").unwrap());
    let id = admin.get("/api/admin/outbox").await.unwrap().body["items"][0]["id"].take();
    (email, serde_json::from_str(&sample("outbox").to_string().replace("out_sample", id.as_str().unwrap())).unwrap())
}

/// Delivers the same batch twice.
async fn deliver(env: &Env, event: &Value) {
    let mut lambda = Lambda::start(&binary("outbox"), env).await.unwrap();
    for _ in 0..2 {
        assert_eq!(lambda.invoke(event).await.unwrap(), json!({"batchItemFailures": []}));
    }
}

async fn store_secret(moto: &str, text: &str) -> String {
    let client = (Client::new(moto).unwrap().with("x-amz-target", "secretsmanager.CreateSecret"))
        .with("authorization", &signature("secretsmanager"))
        .with("content-type", "application/x-amz-json-1.1");
    let secret = json!({"Name": Id::random("secret"), "SecretString": text});
    client.post("/", secret).await.unwrap().field("ARN").unwrap()
}

/// moto finds the service by it.
fn signature(service: &str) -> String {
    format!(
        "AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/{service}/aws4_request, SignedHeaders=host, Signature=0"
    )
}

#[tokio::test]
async fn the_sample_event_delivers_its_mail() {
    let harness = Harness::start().await;
    let (email, event) = queued(&harness).await;
    harness.lambda("outbox").await.invoke(&event).await.unwrap();
    let letters = harness.stack.mail.letters().await.unwrap();
    // Only a letter that came by the stand-in for SES has no id.
    assert_eq!(letters.iter().map(|letter| (&*letter.to, &*letter.id)).collect::<Vec<_>>(), [(&*email, "")]);
}

#[tokio::test]
async fn mail_reaches_an_smtp_server_once_with_secrets_from_secrets_manager() {
    let Some([smtp, maildir, moto]) = outside(["TEST_SMTP_URL", "TEST_MAILDIR", "TEST_MOTO_URL"]) else { return };
    let harness = Harness::start().await;
    let ((email, event), mut env) = (queued(&harness).await, harness.stack.env.clone());
    env.set("AWS_ENDPOINT_URL_SECRETS_MANAGER", &moto);
    env.set("SMTP_URL_SECRET_ARN", store_secret(&moto, &smtp).await);
    let data_key = env.0.remove("DATA_KEY").unwrap();
    env.set("DATA_KEY_SECRET_ARN", store_secret(&moto, &data_key).await);
    deliver(&env, &event).await;

    let files = Path::new(&maildir).join("new").read_dir().unwrap();
    let mut messages: Vec<_> = files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    messages.retain(|message| message.contains(&format!("X-RcptTo: {email}\n")));
    let [message] = &messages[..] else { panic!("{messages:?}") };
    let message = message.replace("=\n", "");
    for part in ["Subject: Reset your password", "text/plain", "Hello <i>Zo=C3=AB</i> Bcc:", "text/html", "&lt;i&gt;Zo"]
    {
        assert!(message.contains(part), "no {part} in {message}");
    }
    assert!(!message.contains("\nBcc:"), "{message}");
}

#[tokio::test]
async fn mail_reaches_ses_once() {
    let Some([moto]) = outside(["TEST_MOTO_URL"]) else { return };
    let (harness, client) = (Harness::start().await, Client::new(&moto).unwrap());
    let ((email, event), mut env) = (queued(&harness).await, harness.stack.env.clone());
    let identity = json!({"EmailIdentity": env.require("MAIL_FROM").unwrap()});
    let made = client.with("authorization", &signature("ses")).post("/v2/email/identities", identity).await.unwrap();
    assert_eq!(made.status, 200, "{made:?}");
    env.set("AWS_ENDPOINT_URL_SESV2", &moto);
    deliver(&env, &event).await;

    let state = client.get("/moto-api/data.json").await.unwrap().body;
    let sent: Vec<_> = items(&state["ses"]["Message"]).filter(|message| message.to_string().contains(&email)).collect();
    let [message] = sent[..] else { panic!("{state}") };
    assert_eq!(message["subject"], "Reset your password");
    assert!(message["body"].as_str().unwrap().contains("/reset-password#token="), "{message}");
}

#[tokio::test]
async fn a_server_that_hangs_up_leaves_the_stream_free_and_the_mail_to_the_schedule() {
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let harness = Harness::start().await;
    let ((email, event), mut env) = (queued(&harness).await, harness.stack.env.clone());
    env.set("SMTP_URL", format!("smtp://{}", listener.local_addr().unwrap()));
    let mut lambda = Lambda::start(&binary("outbox"), &env).await.unwrap();
    let (answer, ()) = tokio::join!(lambda.invoke(&event), async { drop(listener.accept().await) });
    assert_eq!(answer.unwrap(), json!({"batchItemFailures": []}));

    // A binary's clock cannot be moved, so the entry's time is.
    let due = json!({
        "TableName": harness.stack.env.require("TABLE_NAME").unwrap(),
        "Key": event["Records"][0]["dynamodb"]["Keys"],
        "ConditionExpression": "attribute_exists(nextTryAt)",
        "UpdateExpression": "SET nextTryAt = :then",
        "ExpressionAttributeValues": {":then": {"N": "0"}},
    });
    harness.database.call("UpdateItem", due).await.unwrap();
    let scheduled = template().properties("OutboxFunction")["Events"]["Retry"]["Properties"]["Input"].as_str().unwrap();
    deliver(&harness.stack.env, &serde_json::from_str(scheduled).unwrap()).await;
    let letters = harness.stack.mail.letters().await.unwrap();
    assert_eq!(letters.iter().map(|letter| (&*letter.to, &*letter.id)).collect::<Vec<_>>(), [(&*email, "")]);
}

#[tokio::test]
async fn an_address_that_the_server_cannot_take_fails_at_once() {
    let Some([smtp]) = outside(["TEST_SMTP_URL"]) else { return };
    let harness = Harness::start().await;
    let (email, event) = queued_to(&harness, format!("renée-{}@example.com", Id::random("to"))).await;
    let mut env = harness.stack.env.clone();
    env.set("SMTP_URL", smtp);
    deliver(&env, &event).await;
    let item = json!({"TableName": env.require("TABLE_NAME").unwrap(), "Key": event["Records"][0]["dynamodb"]["Keys"]});
    let entry = harness.database.call("GetItem", item).await.unwrap()["Item"].take();
    assert_eq!([&entry["to"]["S"], &entry["state"]["S"], &entry["attempts"]["N"]], [&*email, "failed", "1"]);
}
