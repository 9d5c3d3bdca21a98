//! The stream's handler. An entry is done first and marked after, so a crash between the two
//! repeats it and never loses it.

use std::time::{Duration, Instant};

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::services::Services;
use crate::base::Result;
use crate::base::input::Id;
use crate::model::{Entry, Job, Mail, State};
use crate::platform::{Letter, Metric, Post, Undelivered};
use crate::provider::clerk;
use crate::store::{Condition, ItemId, Write};

/// Fewer than the stream's own retries, so that the last failure is written down.
const MAX_ATTEMPTS: u64 = 8;
/// No entry is begun after this, so that the function is not stopped between doing and marking.
const LAST_START: Duration = Duration::from_secs(30);

/// A DynamoDB stream event.
#[derive(Deserialize)]
pub struct Batch {
    #[serde(rename = "Records")]
    records: Vec<Value>,
}

/// Stops at the first entry that needs another try, because Lambda sends everything from there again.
pub async fn deliver(services: &Services, post: &impl Post, batch: Batch) -> Value {
    let started = Instant::now();
    for record in batch.records.iter().filter(|record| record["eventName"] == "INSERT") {
        let change = &record["dynamodb"];
        let Some(id) = change["Keys"]["pk"]["S"].as_str().and_then(ItemId::outbox_id) else { continue };
        let is_settled = started.elapsed() < LAST_START
            && settle(services, post, &id).await.unwrap_or_else(|error| {
                services.report_fault(&format!("the outbox entry {id} could not be read or marked"), &error);
                false
            });
        if !is_settled {
            return json!({"batchItemFailures": [{"itemIdentifier": change["SequenceNumber"]}]});
        }
    }
    json!({"batchItemFailures": []})
}

/// Whether the entry needs no further try.
async fn settle(services: &Services, post: &impl Post, id: &Id) -> Result<bool> {
    let entry = services.store.get::<Entry>(ItemId::outbox(id)).await?;
    let Some(entry) = entry.filter(|entry| entry.state == State::Pending) else { return Ok(true) };
    let attempts = entry.attempts + 1;
    let mut write =
        Write::on(ItemId::outbox(id)).only_if(Condition::equals("state", "pending")).set("attempts", attempts);
    let state = match perform(services, post, &entry).await {
        Ok(()) => State::Sent,
        Err(Undelivered { cause, is_final }) => {
            tracing::error!(entry = id.as_str(), attempts, cause, "an outbox entry was not delivered");
            write = write.set("lastError", cause);
            if is_final || attempts >= MAX_ATTEMPTS { State::Failed } else { State::Pending }
        }
    };
    if state != State::Pending {
        write = write.set_record("state", &state)?.set("finishedAt", services.clock.now()).remove("secret");
        services.count(&[(Metric::MailUndelivered, u32::from(state == State::Failed))]);
    }
    services.store.update::<IgnoredAny>(write).await?;
    Ok(state != State::Pending)
}

async fn perform(services: &Services, post: &impl Post, entry: &Entry) -> Result<(), Undelivered> {
    match &entry.job {
        Job::Provider { identity } => clerk::delete_user(services.provider(), identity).await.map_err(|error| {
            services.count(&[(Metric::ProviderErrors, 1)]);
            Undelivered::for_now(error)
        }),
        Job::Mail(mail) if mail.to.is_placeholder() => {
            Err(Undelivered::for_good("the account has no verified address"))
        }
        Job::Mail(mail) => post.send(&letter(services, mail, &entry.id).await.map_err(Undelivered::for_now)?).await,
    }
}

async fn letter(services: &Services, mail: &Mail, id: &Id) -> Result<Letter> {
    let edited = services.store.get(mail.event.template_item()).await?;
    mail.letter(id, edited, services.config.site_url.as_deref().unwrap_or_default(), &services.data_keys).await
}
