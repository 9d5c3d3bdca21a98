//! An account's secrets, in an item of their own so that IAM can keep most functions away from them.

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::input::Id;
use crate::password::PasswordHash;
use crate::store::{Condition, Key, Snapshot, Write};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Credentials {
    pub(crate) password_hash: Option<PasswordHash>,
    version: u64,
}

impl Credentials {
    pub fn of(snapshot: &Snapshot, account: &Id) -> Result<Self> {
        snapshot.get_or_default(&Key::credentials(account))
    }

    /// Holds only while the secrets are those that a guess was checked against.
    pub(crate) fn unchanged(&self, account: &Id) -> Write {
        Write::on(Key::credentials(account)).only_if(Condition::version(self.version))
    }

    /// Stores these secrets, unless they have changed since they were read.
    pub(crate) fn save(mut self, account: &Id) -> Result<Write> {
        let seen = self.version;
        self.version += 1;
        Ok(Write::put(Key::credentials(account), &self)?.only_if(Condition::version(seen)))
    }

    pub(crate) fn with_password(self, hash: PasswordHash) -> Self {
        Self { password_hash: Some(hash), ..self }
    }
}
