//! What an operator reads and changes, one thing at a time. Each change is audited without an actor.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::input::{Email, Id};
use crate::base::{Code, Error, Result};
use crate::effects::Services;
use crate::features::factors;
use crate::model::{
    Account, AuditFilter, AuditRecord, Credentials, EmailClaim, Event, GeminiConfig, Identity, Link, PasswordHash,
};
use crate::store::{CommitError, Condition, ItemId, Page, Paging, Transaction, Write};

pub struct Operator<'a>(pub &'a Services);

/// Marks that the first super admin exists, so that seeding cannot make a second.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Seeded {
    account_id: Id,
}

impl Operator<'_> {
    pub async fn is_seeded(&self) -> Result<bool> {
        Ok(self.0.store.get::<Seeded>(ItemId::seeded()).await?.is_some())
    }

    /// Returns false, and changes nothing, if the table already has its first super admin.
    pub async fn seed_admin(&self, account: Account, password: Option<PasswordHash>) -> Result<bool> {
        if let Some(identity) = &account.identity
            && let Some(Link { account_id }) = self.0.store.get(identity.item_id()).await?
            && !self.is_seeded().await?
        {
            let advice = "Seed with a password instead, then run `countersign link --replace`";
            return Err(Error::new(Code::Conflict, format!("That subject is linked to {account_id}. {advice}.")));
        }
        let marker =
            Write::put(ItemId::seeded(), &Seeded { account_id: account.id.clone() })?.only_if(Condition::IS_NEW);
        match self.create(account, password, vec![marker], Event::OperatorSeedAdmin).await {
            Ok(_) => Ok(true),
            Err(error) if (error.is(Code::EmailTaken) || error.0.rerun) && self.is_seeded().await? => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Lifts the locks on signing in and on re-authenticating. The status stays as it is.
    pub async fn unlock(&self, account: Account) -> Result<Account> {
        self.0
            .commit(Transaction::of(account.unlocking()), self.record(Event::OperatorUnlock).on_user(&account.id))
            .await?;
        Ok(account)
    }

    /// For someone who has lost their factors and has no admin to ask. Returns the account as it was.
    pub async fn reset_factors(&self, account: Account) -> Result<Account> {
        if account.factors.is_empty() {
            return Ok(account);
        }
        let record =
            self.record(Event::OperatorResetFactors).on_user(&account.id).details(json!({"factors": account.factors}));
        self.0.commit(Transaction::of(factors::reset(&account, self.0.clock.now())?), record).await?;
        Ok(account)
    }

    /// From now on the account signs in as `identity`, and has no password here. With `replace`, the
    /// subject and the account may each be taken from an earlier link.
    pub async fn link(&self, account: Account, identity: &Identity, replace: bool) -> Result<Account> {
        account.require_own("sign in here")?;
        let (email, now) = (&account.email, self.0.clock.now());
        if account.identity.as_ref() == Some(identity) {
            return Ok(account);
        }
        let earlier = self.0.store.get::<Link>(identity.item_id()).await?.map(|link| link.account_id);
        if !replace && (earlier.is_some() || account.identity.is_some()) {
            let taken = earlier.map_or_else(
                || format!("{email} is linked to another subject"),
                |id| format!("That subject is linked to {id}"),
            );
            return Err(Error::new(Code::Conflict, format!("{taken}. Pass --replace to move the link.")));
        }
        if !replace {
            self.require_usual_issuer(identity).await?;
        }
        let mut transaction = Transaction::of([
            identity.link(&account.id, earlier.as_ref())?,
            account
                .no_longer_invited(account.voiding_invitations(account.security_change()))
                .add("sessionEpoch", 1)
                .set("hasPassword", false)
                .set_record("identity", identity)?,
            Write::on(ItemId::credentials(&account.id)).remove("passwordHash").add("version", 1),
        ]);
        if let Some(id) = earlier.filter(|id| *id != account.id)
            && let Some(loser) = self.0.store.get::<Account>(ItemId::account(&id)).await?
            && loser.identity.as_ref() == Some(identity)
        {
            let write = loser.ending_sessions(now).set("hasPassword", false).remove("identity");
            transaction.add(Account { identity: None, has_password: false, ..loser }.shelved(write));
        }
        self.0
            .commit(transaction, self.record(Event::OperatorLink).on_user(&account.id).details(json!(identity)))
            .await?;
        Ok(account)
    }

    /// The table is not told the stack's issuer, but the last person to arrive with a real token shows it.
    async fn require_usual_issuer(&self, identity: &Identity) -> Result<()> {
        let filter = AuditFilter { events: [Event::AccountLinked.name()].into(), ..AuditFilter::default() };
        let arrivals = self.audit_trail(&filter, &Paging { limit: 1, cursor: None }).await?;
        match arrivals.items().find_map(|record| record.detail("issuer")) {
            Some(usual) if usual != identity.issuer => {
                let advice = "Correct the issuer, or pass --replace if the stack has another provider now";
                let problem = format!("People sign in here through {usual}, not {}. {advice}.", identity.issuer);
                Err(Error::new(Code::Conflict, problem))
            }
            _ => Ok(()),
        }
    }

    /// Newest first.
    pub async fn audit_trail(&self, filter: &AuditFilter, paging: &Paging) -> Result<Page<AuditRecord>> {
        self.0.audit_trail(filter, paging).await
    }

    pub async fn gemini_config(&self) -> Result<GeminiConfig> {
        self.0.gemini_config().await
    }

    pub async fn find(&self, email: &Email) -> Result<Account> {
        let missing = || Error::new(Code::NotFound, format!("No account has the address {email}."));
        self.claimant(email).await?.ok_or_else(missing)
    }

    pub(super) async fn claimant(&self, email: &Email) -> Result<Option<Account>> {
        match EmailClaim::find(&self.0.store.read(EmailClaim::reads(email)).await?, email)? {
            Some(claim) => self.0.store.get(ItemId::account(&claim.account_id)).await,
            None => Ok(None),
        }
    }

    pub async fn find_by_id(&self, id: &Id) -> Result<Account> {
        Account::find(&self.0.store.read([ItemId::account(id)]).await?, id)
    }

    pub(super) async fn create(
        &self,
        mut account: Account,
        password: Option<PasswordHash>,
        also: Vec<Write>,
        event: Event,
    ) -> Result<Account> {
        self.require_free(&account.email).await?;
        account.has_password = password.is_some();
        let mut transaction = Transaction::of(also);
        transaction.extend(account.creation()?);
        transaction
            .extend(password.map(|hash| Credentials::default().with_password(hash).save(&account.id)).transpose()?);
        let record =
            self.record(event).on_user(&account.id).details(json!({"email": account.email, "role": account.role}));
        match self.0.commit(transaction, record).await {
            Err(error @ CommitError::Conditions(_)) => {
                self.require_free(&account.email).await?;
                Err(error.into())
            }
            outcome => Ok(outcome.map(|()| account)?),
        }
    }

    async fn require_free(&self, email: &Email) -> Result<()> {
        EmailClaim::require_free(&self.0.store.read(EmailClaim::reads(email)).await?, email)
    }

    pub(super) fn record(&self, event: Event) -> AuditRecord {
        AuditRecord::new(event, self.0.clock.now())
    }
}
