//! Mail. It is queued in the transaction that causes it, and delivered from the table's stream.

use serde::{Deserialize, Serialize};

use crate::account::Account;
use crate::clock::{DAY, Timestamp};
use crate::error::Result;
use crate::input::{Email, Id, Name};
use crate::keys::Sealed;
use crate::store::{Index, Key, Write};

pub(crate) const LIST: &str = "OUTBOX";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MailEvent {
    ReauthBlocked,
    AccountLocked,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Pending,
    Sent,
    Failed,
}

/// What a mail is about. Its words come from the event's template when it is delivered.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Mail {
    id: Id,
    event: MailEvent,
    to: Email,
    account_id: Id,
    name: Name,
    summary: Option<String>,
    /// A code, or the token of a link. Erased on delivery.
    secret: Option<Sealed>,
    state: State,
    created_at: Timestamp,
}

impl Mail {
    pub fn new(event: MailEvent, account: &Account, now: Timestamp) -> Self {
        Self {
            id: Id::ordered("mail"),
            event,
            to: account.email.clone(),
            account_id: account.id.clone(),
            name: account.name.clone(),
            summary: None,
            secret: None,
            state: State::Pending,
            created_at: now,
        }
    }

    pub fn about(self, summary: impl Into<String>) -> Self {
        Self { summary: Some(summary.into()), ..self }
    }

    pub fn queue(&self) -> Result<Write> {
        Ok(Write::put_fresh(Key::outbox(&self.id), self)?
            .listed_in_shard_of(Index::Kind, LIST)
            .ordered_by(format!("{} {}", self.created_at.sortable(), self.id))
            .cleared_after(self.created_at.plus(30 * DAY)))
    }
}
