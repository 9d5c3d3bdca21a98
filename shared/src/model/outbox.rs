//! Work that must follow a transaction but cannot be part of it. It is queued in that transaction,
//! and done from the table's stream.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::identity::Identity;
use super::mail::Mail;
use crate::base::input::Id;
use crate::base::{DAY, Result, Timestamp};
use crate::store::{Index, ItemId, Listing, Write};

const LIST: &str = "OUTBOX";
const KEPT_FOR: i64 = 30 * DAY;

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Job {
    Mail(Mail),
    /// Deleting a user at Clerk.
    Provider {
        identity: Identity,
    },
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum State {
    Pending,
    Sent,
    Failed,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Entry {
    pub id: Id,
    pub state: State,
    pub attempts: u64,
    last_error: Option<String>,
    created_at: Timestamp,
    finished_at: Option<Timestamp>,
    #[serde(flatten)]
    pub job: Job,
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
        Ok(Write::put_fresh(ItemId::outbox(&entry.id), &entry)?
            .listed_in_shard_of(Index::Kind, LIST)
            .ordered_by(format!("{} {}", now.sortable(), entry.id))
            .cleared_after(now.plus(KEPT_FOR)))
    }
}

impl Mail {
    pub fn queue(self, now: Timestamp) -> Result<Write> {
        Job::Mail(self).queue(now)
    }
}

impl Entry {
    pub fn listing() -> Listing {
        Listing::sharded("outbox", Index::Kind, LIST).newest_first()
    }

    /// Its state and its error. Never a mail's words.
    pub fn view(self) -> Value {
        let (kind, event, to) = match &self.job {
            Job::Mail(mail) => ("mail", json!(mail.event), mail.to.as_str()),
            Job::Provider { identity } => ("provider", json!("delete_user"), identity.subject.as_str()),
        };
        json!({
            "id": self.id,
            "kind": kind,
            "event": event,
            "to": to,
            "state": self.state,
            "attempts": self.attempts,
            "lastError": self.last_error,
            "createdAt": self.created_at.to_string(),
            "finishedAt": self.finished_at.map(|time| time.to_string()),
        })
    }
}
