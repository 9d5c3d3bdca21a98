//! How far the schedule that looks after the lists has come.

use serde::{Deserialize, Serialize};

use super::audit::Retention;
use crate::base::Result;
use crate::store::{ItemId, Snapshot, Write};

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(crate) struct Upkeep {
    /// It has been through every account once, so those of an earlier release have their cards and are in their lists.
    pub is_complete: bool,
    /// Cursors, into the accounts and into the records of deletions.
    pub accounts: Option<String>,
    pub deletions: Option<String>,
    /// The stack's, for the operator's commands, which see none of its parameters.
    pub retention: Retention,
}

impl Upkeep {
    pub fn of(snapshot: &Snapshot) -> Result<Self> {
        snapshot.get_or_default(&ItemId::upkeep())
    }

    /// Two runs at once can only make each other repeat some work.
    pub fn save(&self) -> Result<Write> {
        Write::put(ItemId::upkeep(), self)
    }
}
