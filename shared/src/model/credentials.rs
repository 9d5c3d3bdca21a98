//! An account's secrets, in an item of their own so that IAM can keep most functions away from them.

use serde::{Deserialize, Serialize};

use super::authenticator::Authenticator;
use super::method::Method;
use super::passkey::StoredPasskey;
use super::password::PasswordHash;
use crate::base::input::Id;
use crate::base::{Digest, Result};
use crate::platform::Keyring;
use crate::store::{Condition, ItemId, Snapshot, Write};

/// The action that adds or removes a factor. A ticket may take it, and so may an admin who is barred for want of one.
pub const MANAGE_FACTORS: &str = "manage_factors";

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Credentials {
    pub(crate) password_hash: Option<PasswordHash>,
    pub(crate) passkeys: Vec<StoredPasskey>,
    pub(crate) authenticator: Option<Authenticator>,
    pub(crate) recovery_codes: Vec<Digest>,
    version: u64,
}

impl Credentials {
    pub fn of(snapshot: &Snapshot, account: &Id) -> Result<Self> {
        snapshot.get_or_default(&ItemId::credentials(account))
    }

    /// Holds only while the secrets are those that a guess was checked against.
    pub(crate) fn unchanged(&self, account: &Id) -> Write {
        Write::on(ItemId::credentials(account)).only_if(Condition::version(self.version))
    }

    /// Stores these secrets, unless they have changed since they were read.
    pub(crate) fn save(mut self, account: &Id) -> Result<Write> {
        let seen = self.version;
        self.version += 1;
        Ok(Write::put(ItemId::credentials(account), &self)?.only_if(Condition::version(seen)))
    }

    /// The write that moves the authenticator's secret to the first data key, if there is one to move.
    pub(crate) async fn resealed(&self, data_keys: &Keyring, account: &Id) -> Result<Option<Write>> {
        let Some(authenticator) = &self.authenticator else { return Ok(None) };
        let resealed = authenticator.resealed(data_keys, account).await?;
        resealed.map(|app| self.unchanged(account).add("version", 1).set_record("authenticator", &app)).transpose()
    }

    /// What the account's item says of these secrets, best first.
    pub(crate) fn factors(&self) -> Vec<Method> {
        let held = [
            (Method::Passkey, !self.passkeys.is_empty()),
            (Method::Totp, self.authenticator.is_some()),
            (Method::RecoveryCode, !self.recovery_codes.is_empty()),
        ];
        held.into_iter().filter_map(|(method, is_held)| is_held.then_some(method)).collect()
    }

    /// Needs no read, so the function that does this never sees a secret.
    pub(crate) fn without_factors(account: &Id) -> Write {
        let write = Write::on(ItemId::credentials(account)).add("version", 1);
        write.remove("passkeys").remove("authenticator").remove("recoveryCodes")
    }

    pub(crate) fn with_password(self, hash: PasswordHash) -> Self {
        Self { password_hash: Some(hash), ..self }
    }
}
