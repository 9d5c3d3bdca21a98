//! Which sessions `requireFactorAtSignIn` has ended.
//!
//! No transaction could reach them all, so each is judged when it is used. A stack starts in period 1, and another
//! begins whenever the setting is switched on again. The number never falls, so switching the setting off brings no session back.

use serde::{Deserialize, Serialize};

use crate::base::Result;
use crate::base::input::Id;
use crate::store::{ItemId, Snapshot};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct FactorPeriod {
    number: u64,
    /// The session that switched the setting on. `None` while it has only been on by default.
    spared: Option<Id>,
}

impl Default for FactorPeriod {
    fn default() -> Self {
        Self { number: 1, spared: None }
    }
}

impl FactorPeriod {
    /// Without decoding the other settings.
    pub fn of(snapshot: &Snapshot) -> Result<Self> {
        #[derive(Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        struct Part {
            factor_period: FactorPeriod,
        }
        Ok(snapshot.get_or_default::<Part>(&ItemId::settings())?.factor_period)
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// The last period that asks no factor of a session from before the setting was on by default. Such a session
    /// outlasts the upgrade, and ends only if someone switches the setting on.
    pub fn last_before_any_switch(&self) -> u64 {
        if self.spared.is_none() { self.number } else { 0 }
    }

    /// For a session that proved no factor, of an account that has one.
    pub fn ends(&self, session: &Id, excused_for: u64) -> bool {
        excused_for < self.number && self.spared.as_ref() != Some(session)
    }

    pub(super) fn next(&self, spared: &Id) -> Self {
        Self { number: self.number + 1, spared: Some(spared.clone()) }
    }
}
