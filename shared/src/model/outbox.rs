//! Work that must follow a transaction but cannot be part of it. It is queued in that transaction,
//! and done from the table's stream.

#[path = "../effects/delivery.rs"]
mod stream;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use stream::{Batch, Undelivered, deliver};

use crate::clock::{DAY, Timestamp};
use crate::error::Result;
use crate::input::Id;
use crate::mail::Mail;
use crate::provider::clerk::Deletion;
use crate::services::Services;
use crate::store::{Index, Key, Listing, Page, Paging, Write};

const LIST: &str = "OUTBOX";
const KEPT_FOR: i64 = 30 * DAY;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Job {
    Mail(Mail),
    Provider(Deletion),
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum State {
    Pending,
    Sent,
    Failed,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entry {
    id: Id,
    state: State,
    attempts: u64,
    last_error: Option<String>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
    #[serde(flatten)]
    job: Job,
}

impl Job {
    pub fn queue(self, now: Timestamp) -> Result<Write> {
        let entry = Entry {
            id: Id::ordered("out"),
            state: State::Pending,
            attempts: 0,
            last_error: None,
            created_at: now,
            finished_at: None,
            job: self,
        };
        Ok(Write::put_fresh(Key::outbox(&entry.id), &entry)?
            .listed_in_shard_of(Index::Kind, LIST)
            .ordered_by(format!("{} {}", now.sortable(), entry.id))
            .cleared_after(now.plus(KEPT_FOR)))
    }
}

/// States and errors, newest first. Never a mail's words.
pub(crate) async fn page(services: &Services, paging: &Paging) -> Result<Page<Value>> {
    let listing = Listing::sharded("outbox", Index::Kind, LIST).newest_first();
    Ok(services.store.page(listing, paging, |_| true).await?.map(|entry: Entry| {
        let (kind, event, to) = match &entry.job {
            Job::Mail(mail) => ("mail", json!(mail.event), mail.to.as_str()),
            Job::Provider(deletion) => ("provider", json!("delete_user"), deletion.identity.subject.as_str()),
        };
        json!({
            "id": entry.id,
            "kind": kind,
            "event": event,
            "to": to,
            "state": entry.state,
            "attempts": entry.attempts,
            "lastError": entry.last_error,
            "createdAt": entry.created_at.to_string(),
            "finishedAt": entry.finished_at.map(|time| time.to_string()),
        })
    }))
}
