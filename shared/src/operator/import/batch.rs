//! An account is written whole or not at all, and only if its address is free, so an import can be
//! repeated or killed at any point.

use std::time::Duration;

use serde_json::json;

use super::authenticator::AuthenticatorSecret;
use crate::base::input::Id;
use crate::base::{Code, Error, Result};
use crate::effects::Services;
use crate::model::{Account, AuditRecord, Authenticator, Credentials, EmailClaim, Event, Link, PasswordHash, Trail};
use crate::store::{Snapshot, Transaction};

/// A transaction holds 100 writes, and an account takes up to nine with its cards and its audit record.
pub const BATCH: usize = 11;

/// A new table throttles until DynamoDB has split it, which takes longer than a request would wait.
const TRIES: u64 = 10;

pub struct Newcomer {
    pub account: Account,
    /// Not stored if the account is linked to a provider.
    pub password: Option<PasswordHash>,
    pub authenticator: Option<AuthenticatorSecret>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Outcome {
    New,
    /// The address, or the subject of a linked newcomer, is known already.
    Known,
    /// The subject is new, but an account has its address.
    AddressTaken,
}

/// One run. Its methods take up to `BATCH` newcomers, no two of which share an address or a subject.
pub struct Import<'a> {
    services: &'a Services,
    id: Id,
}

impl<'a> Import<'a> {
    pub fn new(services: &'a Services) -> Self {
        Self { services, id: Id::random("imp") }
    }

    /// What `create` would do.
    pub async fn preview(&self, batch: &[&Newcomer]) -> Result<Vec<Outcome>> {
        let snapshot = self.read(batch).await?;
        batch.iter().map(|newcomer| newcomer.outcome(&snapshot)).collect()
    }

    pub async fn create(&self, batch: &[&Newcomer]) -> Result<Vec<Outcome>> {
        let mut tries = 0;
        loop {
            tries += 1;
            match self.try_create(batch).await {
                Err(error) if tries < TRIES && error.0.rerun => {}
                Err(error) if tries < TRIES && (error.is(Code::Unavailable) || error.is(Code::OutcomeUnknown)) => {
                    tokio::time::sleep(Duration::from_millis(fastrand::u64(..tries * 1000))).await;
                }
                outcome => return outcome,
            }
        }
    }

    async fn try_create(&self, batch: &[&Newcomer]) -> Result<Vec<Outcome>> {
        let snapshot = self.read(batch).await?;
        let (mut transaction, mut records, mut outcomes) = (Transaction::default(), Vec::new(), Vec::new());
        for newcomer in batch {
            let outcome = newcomer.outcome(&snapshot)?;
            // A new account that holds its address already was written by a try whose reply was lost.
            if outcome == Outcome::New && newcomer.holder(&snapshot)?.is_none() {
                records.push(self.add(newcomer, &mut transaction).await?);
            }
            outcomes.push(outcome);
        }
        if !records.is_empty() {
            self.services.commit(transaction, Trail(records)).await.map_err(Error::from)?;
        }
        Ok(outcomes)
    }

    async fn read(&self, batch: &[&Newcomer]) -> Result<Snapshot> {
        let emails = batch.iter().flat_map(|newcomer| EmailClaim::reads(&newcomer.account.email));
        let links = batch.iter().filter_map(|newcomer| Some(newcomer.account.identity.as_ref()?.item_id()));
        self.services.store.read(emails.chain(links)).await
    }

    async fn add(&self, newcomer: &Newcomer, transaction: &mut Transaction) -> Result<AuditRecord> {
        let (mut account, now) = (newcomer.account.clone(), self.services.clock.now());
        let mut credentials = Credentials::default();
        credentials.password_hash = newcomer.password.clone().filter(|_| account.identity.is_none());
        if let Some(secret) = &newcomer.authenticator {
            credentials.authenticator =
                Some(Authenticator::new(&self.services.data_keys, &account.id, &secret.0, now).await?);
        }
        (account.has_password, account.factors) = (credentials.password_hash.is_some(), credentials.factors());
        transaction.extend(account.creation()?);
        if account.has_password || !account.factors.is_empty() {
            transaction.add(credentials.save(&account.id)?);
        }
        let details = json!({
            "importId": self.id,
            "email": account.email,
            "role": account.role,
            "status": account.status,
            "hasPassword": account.has_password,
            "factors": account.factors,
        });
        let record = AuditRecord::new(Event::OperatorImport, now).on_user(&account.id);
        Ok(record.details(details).details(json!(account.identity)))
    }
}

impl Newcomer {
    fn holder(&self, snapshot: &Snapshot) -> Result<Option<Id>> {
        Ok(EmailClaim::find(snapshot, &self.account.email)?.map(|claim| claim.account_id))
    }

    fn outcome(&self, snapshot: &Snapshot) -> Result<Outcome> {
        let link = match &self.account.identity {
            Some(identity) => snapshot.get::<Link>(&identity.item_id())?.map(|link| link.account_id),
            None => None,
        };
        let is_anothers = |id: Option<Id>| id.is_some_and(|id| id != self.account.id);
        Ok(match (is_anothers(link), is_anothers(self.holder(snapshot)?)) {
            (false, false) => Outcome::New,
            (false, true) if self.account.identity.is_some() => Outcome::AddressTaken,
            _ => Outcome::Known,
        })
    }
}
