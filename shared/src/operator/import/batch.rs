//! An account is written whole or not at all, and only if its address is free, so an import can be
//! repeated or killed at any point. An address that an account has given up is not free for an import.

use std::collections::HashSet;
use std::mem::take;
use std::time::Duration;

use serde::de::IgnoredAny;
use serde_json::json;

use super::authenticator::AuthenticatorSecret;
use crate::base::input::{Email, Id};
use crate::base::{Code, Error, Result};
use crate::effects::Services;
use crate::model::{
    Account, AuditRecord, Authenticator, Credentials, EmailClaim, Event, FormerAddress, Link, PasswordHash, Trail,
};
use crate::operator::walk::{Progress, Walk};
use crate::store::{ItemId, ItemKind, Snapshot, Stored, Transaction, Write};

/// An account takes about nine writes with its cards and its audit record, so this many usually fit one transaction.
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
    /// An account had the address, and has since been deleted or has changed it.
    Former,
    /// The operator wants that account back, but its subject is still linked to the earlier one.
    SubjectTaken,
}

/// One run. Its methods take up to `BATCH` newcomers, no two of which share an address or a subject.
pub struct Import<'a> {
    services: &'a Services,
    id: Id,
    /// The addresses that accounts had when the run began, and those that the trail says they once had.
    used: HashSet<String>,
    /// Former addresses that the operator wants imported all the same.
    restored: &'a [Email],
}

impl<'a> Import<'a> {
    /// Reads the whole table, because `FORMER` items are written minutes late and no index is sure to be up to date.
    pub async fn begin(
        services: &'a Services,
        restored: &'a [Email],
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Self> {
        let mut used = HashSet::new();
        let learn = |item: &Stored| {
            used.extend(address_in(item)?.map(|email| email.to_string()));
            Ok(None)
        };
        Walk::new(services, progress).pass("Finding who has left", learn).await?;
        Ok(Self { services, id: Id::random("imp"), used, restored })
    }

    /// What `create` would do.
    pub async fn preview(&self, batch: &[&Newcomer]) -> Result<Vec<Outcome>> {
        let snapshot = self.read(batch).await?;
        batch.iter().map(|newcomer| self.outcome(newcomer, &snapshot)).collect()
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
            let outcome = self.outcome(newcomer, &snapshot)?;
            // A new account that holds its address already was written by a try whose reply was lost.
            if outcome == Outcome::New && newcomer.holder(&snapshot)?.is_none() {
                let (writes, record) = self.creation(newcomer).await?;
                if transaction.len() + writes.len() + records.len() >= Transaction::MAX_WRITES {
                    self.services.commit(take(&mut transaction), Trail(take(&mut records))).await?;
                }
                transaction.extend(writes);
                records.push(record);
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
        let former = batch.iter().map(|newcomer| ItemId::former_address(&newcomer.account.email));
        self.services.store.read(emails.chain(links).chain(former)).await
    }

    fn outcome(&self, newcomer: &Newcomer, snapshot: &Snapshot) -> Result<Outcome> {
        let Account { id, email, identity, .. } = &newcomer.account;
        let link = match identity {
            Some(identity) => snapshot.get::<Link>(&identity.item_id())?,
            None => None,
        };
        let is_subject_taken = link.is_some_and(|link| link.account_id != *id);
        if newcomer.holder(snapshot)?.is_some_and(|holder| holder != *id) {
            return Ok(if identity.is_some() && !is_subject_taken { Outcome::AddressTaken } else { Outcome::Known });
        }
        let is_remembered = snapshot.get::<IgnoredAny>(&ItemId::former_address(email))?.is_some();
        let is_former = is_remembered || self.used.contains(email.as_str());
        Ok(match (is_former, is_subject_taken) {
            (true, _) if !self.restored.contains(email) => Outcome::Former,
            (true, true) => Outcome::SubjectTaken,
            (false, true) => Outcome::Known,
            (_, false) => Outcome::New,
        })
    }

    async fn creation(&self, newcomer: &Newcomer) -> Result<(Vec<Write>, AuditRecord)> {
        let (mut account, now) = (newcomer.account.clone(), self.services.clock.now());
        let mut credentials = Credentials::default();
        credentials.password_hash = newcomer.password.clone().filter(|_| account.identity.is_none());
        if let Some(secret) = &newcomer.authenticator {
            credentials.authenticator =
                Some(Authenticator::new(&self.services.data_keys, &account.id, &secret.0, now).await?);
        }
        (account.has_password, account.factors) = (credentials.password_hash.is_some(), credentials.factors());
        let mut writes = account.creation()?;
        if account.has_password || !account.factors.is_empty() {
            writes.push(credentials.save(&account.id)?);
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
        Ok((writes, record.details(details).details(json!(account.identity))))
    }
}

impl Newcomer {
    fn holder(&self, snapshot: &Snapshot) -> Result<Option<Id>> {
        Ok(EmailClaim::find(snapshot, &self.account.email)?.map(|claim| claim.account_id))
    }
}

/// An account's own address counts too, since the account may be deleted while the import runs.
fn address_in(item: &Stored) -> Result<Option<Email>> {
    Ok(match item.kind() {
        Some(ItemKind::Account) => {
            let account: Account = item.decode()?;
            account.app.is_none().then_some(account.email)
        }
        Some(ItemKind::Audit) => FormerAddress::barred_by(&item.decode()?),
        _ => None,
    })
}
