//! Settings that a super admin changes at run time. Every request that depends on them reads them
//! afresh, so a tightened one holds at once.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::store::{Key, Snapshot};

#[derive(Clone, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub reauth_ttl_seconds: u32,
    pub reauth_ttl_by_action: BTreeMap<String, u32>,
    pub allow_email_confirmation: bool,
    pub require_bound_tokens: bool,
    version: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            reauth_ttl_seconds: 300,
            reauth_ttl_by_action: BTreeMap::new(),
            allow_email_confirmation: false,
            require_bound_tokens: false,
            version: 0,
        }
    }
}

impl Settings {
    pub fn of(snapshot: &Snapshot) -> Result<Self> {
        snapshot.get_or_default(&Key::settings())
    }

    pub(crate) fn token_life(&self, action: Option<&str>) -> i64 {
        i64::from(*action.and_then(|action| self.reauth_ttl_by_action.get(action)).unwrap_or(&self.reauth_ttl_seconds))
    }
}
