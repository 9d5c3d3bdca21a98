//! Which sessions `requireFactorAtSignIn` has ended.
//!
//! No transaction could reach them all, so each is judged when it is used. A period begins whenever the setting is
//! switched on. Its number never falls, so switching the setting off brings no session back.

use serde::{Deserialize, Serialize};

use crate::base::Result;
use crate::base::input::Id;
use crate::store::{ItemId, Snapshot};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct FactorPeriod {
    number: u64,
    /// The session that switched the setting on.
    spared: Option<Id>,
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

    /// 0 until the setting is first switched on.
    pub fn number(&self) -> u64 {
        self.number
    }

    pub fn has_never_begun(&self) -> bool {
        self.number == 0
    }

    /// For a session that proved no factor, of an account that has one.
    pub fn ends(&self, session: &Id, excused_for: u64) -> bool {
        excused_for < self.number && self.spared.as_ref() != Some(session)
    }

    pub(super) fn next(&self, spared: &Id) -> Self {
        Self { number: self.number + 1, spared: Some(spared.clone()) }
    }
}
