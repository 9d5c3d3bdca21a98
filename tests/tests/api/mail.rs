//! The outbox: what is queued, what is delivered, and what is left in the table.

mod inbox;
mod placement;
mod resend;
mod smtp;

use std::sync::Mutex;

use countersign::internal::effects::deliver;
use countersign::internal::platform::{Letter, Post, Undelivered};

use crate::prelude::*;

/// Fails as `verdict` says, and keeps the addresses that it accepted.
struct Carrier<F> {
    verdict: F,
    sent: Mutex<Vec<String>>,
}

impl<F: Fn(&str) -> Result<(), Undelivered> + Sync> Post for Carrier<F> {
    async fn send(&self, letter: &Letter) -> Result<(), Undelivered> {
        (self.verdict)(&letter.to)?;
        self.sent.lock().unwrap().push(letter.to.clone());
        Ok(())
    }
}

/// Hands the handler every entry in the table, numbered from 0. Gives the failures and who got mail.
async fn run_batch(world: &World, verdict: impl Fn(&str) -> Result<(), Undelivered> + Sync) -> (Value, Vec<String>) {
    let record = |(number, item): (usize, &Value)| json!({"eventName": "INSERT", "dynamodb": {"Keys": {"pk": item["pk"]}, "SequenceNumber": number.to_string()}});
    let records: Vec<_> = world.items("OUTBOX").await.iter().enumerate().map(record).collect();
    run(world, json!({"Records": records}), verdict).await
}

/// What the schedule does, this many seconds later. Gives who got mail.
async fn retry_after(
    world: &World,
    seconds: i64,
    verdict: impl Fn(&str) -> Result<(), Undelivered> + Sync,
) -> Vec<String> {
    world.clock.advance(seconds);
    run(world, json!({"retry": true}), verdict).await.1
}

async fn run(
    world: &World,
    event: Value,
    verdict: impl Fn(&str) -> Result<(), Undelivered> + Sync,
) -> (Value, Vec<String>) {
    let carrier = Carrier { verdict, sent: Mutex::default() };
    let answer = deliver(&world.stack.services, &carrier, serde_json::from_value(event).unwrap()).await;
    let mut sent = carrier.sent.into_inner().unwrap();
    sent.sort();
    (answer["batchItemFailures"].clone(), sent)
}

async fn queue(world: &World, email: &str) {
    world.account(json!({"email": email, "role": "user"})).await;
    world.api.post("/auth/forgot-password", json!({"email": email})).await.is(200);
}

async fn outbox(world: &World) -> Vec<Value> {
    world.person("admin").await.list("/api/admin/outbox").await
}

#[tokio::test]
async fn a_failure_holds_up_nobody_and_is_tried_again_by_itself() {
    let world = World::start().await;
    for email in ["a@example.com", "b@example.com", "c@example.com"] {
        queue(&world, email).await;
    }
    let busy = |to: &str| if to == "b@example.com" { Err(Undelivered::for_now("try later")) } else { Ok(()) };
    let (failures, sent) = run_batch(&world, busy).await;
    assert_eq!((failures, json!(sent)), (json!([]), json!(["a@example.com", "c@example.com"])));
    let entries = outbox(&world).await;
    assert_eq!([&entries[0]["state"], &entries[1]["state"], &entries[2]["state"]], ["sent", "pending", "sent"]);
    assert_eq!((&entries[1]["lastError"], &entries[1]["attempts"]), (&json!("try later"), &json!(1)));
    assert_eq!(entries[1]["nextTryAt"], world.clock.now().plus(5).to_string());

    assert_eq!(run_batch(&world, |_| Ok(())).await, (json!([]), Vec::new()));
    assert!(retry_after(&world, 4, |_| Ok(())).await.is_empty());
    world.clock.advance(1);
    let overlapping = join_all([0, 0, 0].map(|seconds| retry_after(&world, seconds, |_| Ok(())))).await;
    assert_eq!(overlapping.concat(), ["b@example.com"]);
    assert!(retry_after(&world, 3600, |_| Ok(())).await.is_empty());
    assert_eq!(world.metric("MailUndelivered"), 0);
}

#[tokio::test]
async fn mail_is_given_up_when_it_is_refused_or_has_failed_eight_times() {
    let all_waits = [5, 10, 20, 60, 300, 900, 3600];
    for (waits, failure) in [(&[][..], Undelivered::for_good as fn(_) -> _), (&all_waits, Undelivered::for_now)] {
        let world = World::start().await;
        queue(&world, "a@example.com").await;
        assert_eq!(run_batch(&world, |_| Err(failure("no"))).await.0, json!([]));
        for wait in waits {
            assert!(world.items("OUTBOX").await[0].get("secret").is_some());
            assert!(retry_after(&world, wait - 1, |_| Ok(())).await.is_empty());
            retry_after(&world, 1, |_| Err(failure("no"))).await;
        }
        let entry = outbox(&world).await.remove(0);
        assert_eq!((&entry["state"], &entry["attempts"]), (&json!("failed"), &json!(waits.len() + 1)));
        let item = world.items("OUTBOX").await.remove(0);
        assert!(["secret", "byOwner"].iter().all(|name| item.get(name).is_none()));
        assert_eq!(world.metric("MailUndelivered"), 1);
    }
}

#[tokio::test]
async fn a_retry_that_could_not_be_marked_comes_round_again() {
    let world = World::start().await;
    queue(&world, "a@example.com").await;
    run_batch(&world, |_| Err(Undelivered::for_now("no"))).await;
    let refuse_the_mark = |_: &str| {
        world.proxy.fail("UpdateItem", "OUTBOX", 1, Fault::Error(400, "AccessDeniedException"));
        Err(Undelivered::for_now("no"))
    };
    retry_after(&world, 5, refuse_the_mark).await;
    assert!(retry_after(&world, 119, |_| Ok(())).await.is_empty());
    assert_eq!(retry_after(&world, 1, |_| Ok(())).await, ["a@example.com"]);
}

#[tokio::test]
async fn an_entry_that_cannot_be_marked_is_reported_as_failed() {
    let world = World::start().await;
    queue(&world, "a@example.com").await;
    world.proxy.fail("UpdateItem", "OUTBOX", 1, Fault::Error(400, "AccessDeniedException"));
    assert_eq!(run_batch(&world, |_| Ok(())).await.0, json!([{"itemIdentifier": "0"}]));
}

#[tokio::test]
async fn a_refused_action_sends_no_mail() {
    let world = World::start().await;
    let (admin, body) = (world.person("admin").await, json!({"email": "new@example.com", "role": "user"}));
    let token = admin.token().await;
    world.clock.advance(301);
    admin.holding(&token).post("/api/admin/users", body).await.refused(403, "reauth_token_expired");
    assert!(world.items("OUTBOX").await.is_empty());
}

#[tokio::test]
async fn a_name_arrives_as_text() {
    let world = World::start().await;
    let name = "<b>Sam</b> & {{ .Link }}\r\nBcc: x@example.com";
    let body = json!({"email": "new@example.com", "name": name, "role": "user"});
    world.person("admin").await.sudo().await.post("/api/admin/users", body).await.is(201);
    let letter = world.mail_to("new@example.com").await.remove(0);
    let [text, html] = ["text", "html"].map(|part| letter[part].as_str().unwrap());
    assert!(text.starts_with("Hello <b>Sam</b> & {{ .Link }}  Bcc: x@example.com,\n"), "{text}");
    assert!(html.contains("Hello &lt;b&gt;Sam&lt;/b&gt; &amp; {{ .Link }}") && !html.contains("<b>"), "{html}");
    assert!(html.contains(&format!(r#"<a href="{}/reset-password#token="#, world.stack.url)), "{html}");
}

#[tokio::test]
async fn a_queued_secret_survives_a_rotation_of_the_data_key() {
    let (old, new) = ("an-old-data-key-that-is-long-enough-00", "a-new-data-key-that-is-long-enough-000");
    let mut world = World::with(&[("DATA_KEY", old)]).await;
    queue(&world, "a@example.com").await;
    world.redeploy(&[("DATA_KEY", &format!("{new},{old}"))]).await;
    let token = world.link_token("a@example.com").await;
    world.api.get(&format!("/auth/validate-reset-token?token={token}")).await.is(200);
}

#[tokio::test]
async fn the_table_holds_no_secret_in_the_clear() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (token, key) = (admin.token().await, "sample-gemini-key-1234");
    admin.holding(&token).post("/api/admin/gemini-config", json!({"apiKey": key})).await.is(200);
    let refreshed = world.api.post("/api/v1/auth/refresh", json!({"refreshToken": admin.refresh_token})).await;
    queue(&world, "a@example.com").await;
    let before_delivery = json!(world.dump().await).to_string();

    let link = world.link_token("a@example.com").await;
    assert!(world.items("OUTBOX").await.iter().all(|item| item.get("secret").is_none()));
    let seen = [before_delivery, json!(world.dump().await).to_string(), json!(world.lines()).to_string()].concat();
    let keys = ["SIGNING_KEY", "DATA_KEY"].map(|name| world.stack.env.require(name).unwrap());
    let tokens = [&token, &link, &admin.access_token, &admin.refresh_token, &refreshed.text("refreshToken")];
    for secret in tokens.map(String::as_str).into_iter().chain(keys).chain([PASSWORD, key]) {
        assert!(!seen.contains(secret), "{secret}");
    }
}

#[tokio::test]
async fn mail_whose_stream_event_was_lost_is_sent_once() {
    let world = World::start().await;
    queue(&world, "lost@example.com").await;
    world.stack.keep_up().await.unwrap();
    assert!(retry_after(&world, 300, |_| Ok(())).await.is_empty());
    for expected in [&["lost@example.com"][..], &[]] {
        world.stack.keep_up().await.unwrap();
        assert_eq!(retry_after(&world, 60, |_| Ok(())).await, expected);
    }
    assert!(run_batch(&world, |_| Ok(())).await.1.is_empty());
}
