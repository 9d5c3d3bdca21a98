//! Authenticator apps with a known secret, for the local server's demo approvers.

use super::commands::Operator;
use super::import::AuthenticatorSecret;
use crate::base::Result;
use crate::base::input::Id;
use crate::model::{Account, AuditRecord, Authenticator, Credentials, Event};
use crate::store::{ItemId, Transaction};

impl Operator<'_> {
    /// An account that has an authenticator app keeps its own.
    pub async fn give_authenticator(&self, account: &Account, secret: &AuthenticatorSecret) -> Result<()> {
        let (mut credentials, now) = (self.credentials(&account.id).await?, self.0.clock.now());
        if credentials.authenticator.is_some() {
            return Ok(());
        }
        let authenticator = Authenticator::new(&self.0.data_keys, &account.id, &secret.0, now).await?;
        credentials.authenticator.insert(authenticator).id = id_of(secret);
        let writes =
            [account.security_change().set_record("factors", &credentials.factors())?, credentials.save(&account.id)?];
        Ok(self
            .0
            .commit(Transaction::of(writes), AuditRecord::new(Event::FactorAdded, now).on_user(&account.id))
            .await?)
    }

    /// Whether it still has the one that it was given.
    pub async fn holds_authenticator(&self, account: &Id, secret: &AuthenticatorSecret) -> Result<bool> {
        Ok(self.credentials(account).await?.authenticator.is_some_and(|held| held.id == id_of(secret)))
    }

    async fn credentials(&self, account: &Id) -> Result<Credentials> {
        Credentials::of(&self.0.store.read([ItemId::credentials(account)]).await?, account)
    }
}

fn id_of(secret: &AuthenticatorSecret) -> Id {
    Id::derived("fac", &secret.0.digest())
}
