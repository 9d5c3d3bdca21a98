//! How far the scheduled background work has come.

use serde::{Deserialize, Serialize};

use super::audit::Retention;
use crate::base::{MINUTE, Result, Timestamp};
use crate::store::{ItemId, Snapshot, Write};

/// It rises when a person's cards are laid out differently, so that everyone's are made anew.
const CARD_LAYOUT: u32 = 1;
/// A function renews its copy of the data keys within five minutes, and then finishes what it was doing.
const KEYS_SPREAD_WITHIN: i64 = 6 * MINUTE;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Upkeep {
    /// It has been through every account once, so those of an earlier release have their cards and are in their lists.
    pub is_complete: bool,
    pub card_layout: u32,
    /// Cursors, into the accounts, the records of deletions and the outbox.
    pub accounts: Option<String>,
    pub deletions: Option<String>,
    pub outbox: Option<String>,
    /// A cursor into the records that hold a former address.
    pub former_addresses: Option<String>,
    /// The stack's, for the operator's commands, which see none of its parameters.
    pub retention: Retention,
    /// `None` until the schedule has run.
    pub rotation: Option<Rotation>,
}

/// The stack's data keys, and the progress of moving every secret to the first of them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Rotation {
    pub key_ids: Vec<String>,
    /// When the schedule first saw this list of keys.
    noticed_at: Timestamp,
    /// Into the accounts, while a pass over them is under way.
    pub cursor: Option<String>,
    /// The latest pass began when no function could still be encrypting with an earlier key.
    is_last_pass: bool,
}

impl Upkeep {
    /// Far longer than an index lags, so that a cursor passes no item that has yet to appear.
    pub const INDEX_LAG: i64 = 5 * MINUTE;

    pub fn of(snapshot: &Snapshot) -> Result<Self> {
        let stored: Self = snapshot.get_or_default(&ItemId::upkeep())?;
        if stored.card_layout == CARD_LAYOUT {
            return Ok(stored);
        }
        Ok(Self { card_layout: CARD_LAYOUT, is_complete: false, accounts: None, deletions: None, ..stored })
    }

    /// Two runs at once can only make each other repeat some work.
    pub fn save(&self) -> Result<Write> {
        Write::put(ItemId::upkeep(), self)
    }
}

impl Rotation {
    pub fn new(key_ids: Vec<String>, now: Timestamp) -> Self {
        Self { key_ids, noticed_at: now, cursor: None, is_last_pass: false }
    }

    pub fn begin_a_pass(&mut self, now: Timestamp) {
        self.is_last_pass = now >= self.noticed_at.plus(KEYS_SPREAD_WITHIN);
    }

    pub fn is_finished(&self) -> bool {
        self.is_last_pass && self.cursor.is_none()
    }
}
