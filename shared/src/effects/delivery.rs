//! Doing what is queued. The stream brings each entry once. One that fails joins a waiting list, which a schedule
//! works through, so that it holds up no other. An entry is done first and marked after, so a crash between the two
//! repeats it and never loses it.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use futures_util::stream::{self, StreamExt};
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::{Value, json};

use super::notice;
use super::services::Services;
use crate::base::input::Id;
use crate::base::{Error, Result};
use crate::model::{Entry, Job, Mail, Notice, State};
use crate::platform::{Letter, Metric, Post, Undelivered};
use crate::provider::clerk;
use crate::store::{CommitError, ItemId, Paging, Transaction, Updated};

/// No retry is begun after this, so that the function is not stopped between doing and marking.
const LAST_START: Duration = Duration::from_secs(40);
/// As many as the stream brings at once.
const AT_ONCE: usize = 10;

/// A DynamoDB stream event, or the schedule's `{"retry": true}`.
#[derive(Deserialize)]
pub struct Batch {
    #[serde(default, rename = "Records")]
    records: Vec<Value>,
    #[serde(default)]
    retry: bool,
}

/// Only an entry that could not be read or marked is handed back, because Lambda sends everything from there again
/// and nothing else meanwhile.
pub async fn deliver(services: &Services, post: &impl Post, batch: Batch) -> Value {
    if batch.retry
        && let Err(error) = retry_what_is_due(services, post).await
    {
        services.report_fault("the outbox's waiting list could not be read", &error);
    }
    let inserted = batch.records.iter().filter(|record| record["eventName"] == "INSERT");
    let tries = inserted.map(|record| &record["dynamodb"]).map(|change| async move {
        let id = change["Keys"]["pk"]["S"].as_str().and_then(ItemId::outbox_id)?;
        report(services, &id, &first_try(services, post, &id).await.err()?);
        Some(json!({"itemIdentifier": change["SequenceNumber"]}))
    });
    json!({"batchItemFailures": Vec::from_iter(join_all(tries).await.into_iter().flatten().next())})
}

async fn first_try(services: &Services, post: &impl Post, id: &Id) -> Result<()> {
    match services.store.get::<Entry>(ItemId::outbox(id)).await? {
        Some(entry) if entry.state == State::Pending && entry.next_try_at.is_none() => {
            settle(services, post, &entry).await
        }
        _ => Ok(()),
    }
}

async fn retry_what_is_due(services: &Services, post: &impl Post) -> Result<()> {
    let (started, now) = (Instant::now(), services.clock.now());
    let mut paging = Paging { limit: 100, cursor: None };
    loop {
        let is_due = |entry: &Entry| entry.next_try_at.is_some_and(|time| time <= now);
        let page = services.store.page(Entry::waiting(), &paging, is_due).await?;
        let in_time = stream::iter(page.items()).take_while(|_| std::future::ready(started.elapsed() < LAST_START));
        let retry = |entry| async move {
            if let Err(error) = retry(services, post, entry).await {
                report(services, &entry.id, &error);
            }
        };
        in_time.for_each_concurrent(AT_ONCE, retry).await;
        paging.cursor = page.next_cursor;
        if paging.cursor.is_none() || started.elapsed() >= LAST_START {
            return Ok(());
        }
    }
}

/// `listed` is from an index, which lags, so the lease decides.
async fn retry(services: &Services, post: &impl Post, listed: &Entry) -> Result<()> {
    match services.store.update::<Entry>(listed.lease(services.clock.now())).await? {
        Updated::Applied(entry) => settle(services, post, &entry).await,
        Updated::Refused(_) => Ok(()),
    }
}

async fn settle(services: &Services, post: &impl Post, entry: &Entry) -> Result<()> {
    let outcome = perform(services, post, entry).await;
    if outcome.is_ok() && matches!(entry.job, Job::Notice(_)) {
        return Ok(());
    }
    if let Err(Undelivered { cause, .. }) = &outcome {
        tracing::error!(
            entry = entry.id.as_str(),
            attempts = entry.attempts + 1,
            cause,
            "an outbox entry was not delivered"
        );
    }
    let (state, write) = entry.tried(outcome, services.clock.now())?;
    if state != State::Pending {
        services.count(&[(Metric::MailUndelivered, u32::from(state == State::Failed))]);
    }
    services.store.update::<IgnoredAny>(write).await.map(drop)
}

fn report(services: &Services, id: &Id, error: &Error) {
    services.report_fault(&format!("the outbox entry {id} could not be read or marked"), error);
}

async fn perform(services: &Services, post: &impl Post, entry: &Entry) -> Result<(), Undelivered> {
    match &entry.job {
        Job::Provider { identity } => clerk::delete_user(services.provider(), identity).await.map_err(|error| {
            services.count(&[(Metric::ProviderErrors, 1)]);
            Undelivered::for_now(error)
        }),
        Job::Notice(notice) => spread(services, entry, notice).await.map_err(Undelivered::for_now),
        Job::Mail(mail) if mail.to.is_placeholder() => {
            Err(Undelivered::for_good("the account has no verified address"))
        }
        Job::Mail(mail) => post.send(&letter(services, mail, &entry.id).await.map_err(Undelivered::for_now)?).await,
    }
}

/// It marks the entry in the transaction that queues the mails, so nobody gets two.
async fn spread(services: &Services, entry: &Entry, notice: &Notice) -> Result<()> {
    let now = services.clock.now();
    let mut transaction = Transaction::of([entry.tried(Ok(()), now)?.1]);
    transaction.extend(notice::mails(services, notice, now).await?);
    match services.store.commit(&transaction).await {
        Ok(()) | Err(CommitError::Conditions(_)) => Ok(()),
        Err(error) => Err(error.into()),
    }
}

async fn letter(services: &Services, mail: &Mail, id: &Id) -> Result<Letter> {
    let edited = services.store.get(mail.event.template_item()).await?;
    let (site_url, page_origin) = (services.config.site_url.as_deref(), services.config.page_origin.as_deref());
    mail.letter(id, edited, site_url.unwrap_or_default(), page_origin, &services.data_keys).await
}
