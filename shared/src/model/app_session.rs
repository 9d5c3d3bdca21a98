//! A session that an application keeps. The table holds only the failed proofs that would end it here.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::input::Id;
use crate::base::{DAY, Digest, Error, Result, Secret};
use crate::store::{Attempt, Condition, ItemId, Snapshot, Write};

/// For a session of any kind.
pub(crate) const MAX_REAUTH_FAILURES: usize = 10;
const MAX_TEXT_BYTES: usize = 16 * 1024;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct AppSession(Digest);

/// The part of a ticket's or an application's session's item that counts.
#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Failures {
    reauth_failures: BTreeSet<Attempt>,
}

impl Failures {
    pub fn count(&self) -> usize {
        self.reauth_failures.len()
    }
}

impl AppSession {
    /// Without text, all of a user's sessions would be one, and a thief's could spend what its owner approved.
    pub fn check(text: &Secret) -> Result<()> {
        match (1..=MAX_TEXT_BYTES).contains(&text.expose().trim().len()) {
            true => Ok(()),
            false => Err(Error::invalid("session", "must be 1 to 16,384 bytes that stand for the user's session")),
        }
    }

    pub fn of(account: &Id, text: &Secret) -> Self {
        Self(Digest::of(&json!([account, text.expose()]).to_string()))
    }

    pub fn item_id(&self) -> ItemId {
        ItemId::app_session(&self.0)
    }

    pub fn has_ended(&self, snapshot: &Snapshot) -> Result<bool> {
        Ok(snapshot.get_or_default::<Failures>(&self.item_id())?.count() >= MAX_REAUTH_FAILURES)
    }

    pub fn require_live(&self, snapshot: &Snapshot) -> Result<()> {
        match self.has_ended(snapshot)? {
            true => Err(Error::forbidden("This session has failed to prove itself too often. Sign out and in again.")),
            false => Ok(()),
        }
    }

    pub fn stands(&self) -> Write {
        Write::on(self.item_id()).only_if(Condition::fewer_than("reauthFailures", MAX_REAUTH_FAILURES))
    }

    pub fn count_failure(&self, attempt: &Attempt) -> Write {
        let write = Write::on(self.item_id()).cleared_after(attempt.time().plus(365 * DAY));
        write.insert("reauthFailures", attempt.as_str())
    }
}
