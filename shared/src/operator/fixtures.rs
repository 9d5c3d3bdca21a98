//! What the local server starts with, and what `smoke` makes and throws away.

use serde_json::json;

use super::commands::Operator;
use super::people::every_page;
use crate::base::input::{Email, Id};
use crate::base::{Result, Secret, Timestamp};
use crate::model::{Account, Agency, Event, Grants, Key, KeyScope, PasswordHash, Settings, UserFilter};
use crate::store::{Index, ItemId, Listing, Transaction, Write};

impl Operator<'_> {
    pub async fn create_account(&self, account: Account, password: Option<PasswordHash>) -> Result<Account> {
        self.create(account, password, Vec::new(), Event::OperatorCreateUser).await
    }

    pub async fn create_agency(&self, agency: &Agency, owner: &Account) -> Result<()> {
        let record = self.record(Event::OperatorCreateAgency).target(Some("agency"), Some(&agency.id));
        Ok(self.0.commit(Transaction::of(agency.creation(owner)?), record).await?)
    }

    /// The local demo's one departure from a deployed stack's settings.
    pub async fn allow_email_confirmation(&self) -> Result<()> {
        let write = Write::on(ItemId::settings()).set("allowEmailConfirmation", true).add("version", 1);
        Ok(self.0.commit(Transaction::of([write]), self.record(Event::OperatorAllowEmailConfirmation)).await?)
    }

    /// For the local server: changes the settings, and stores a key whose secret is given.
    pub async fn declare_app(
        &self,
        change: impl FnOnce(&Settings) -> Result<Settings>,
        scope: KeyScope,
        secret: &Secret,
    ) -> Result<Secret> {
        let snapshot = self.0.store.read(scope.reads().into_iter().chain([ItemId::settings()])).await?;
        let settings = change(&Settings::of(&snapshot)?)?;
        let text = scope.key_text(secret);
        let key = Key::with_text(&text, scope, &settings, self.0.clock.now())?;
        let record =
            self.record(Event::OperatorDeclareApp).target(Some("key"), Some(&key.id)).details(json!(key.scope));
        self.0.commit(Transaction::of([settings.save()?].into_iter().chain(key.creation(&snapshot)?)), record).await?;
        Ok(text)
    }

    /// For throw-away accounts. Unlike the API, this can remove the last super admin.
    pub async fn remove_account(&self, email: &Email) -> Result<()> {
        let account = self.find(email).await?;
        let record = self.record(Event::OperatorDeleteUser).on_user(&account.id).details(account.on_record());
        Ok(self.0.commit(Transaction::of(account.deletion(&Grants::hiding_nothing())?), record).await?)
    }

    /// The accounts that were made before `time`, and whose address begins so.
    pub async fn accounts_made_before(&self, time: Timestamp, beginning: &str) -> Result<Vec<Account>> {
        let filter = UserFilter::parse(|name| (name == "email").then_some(beginning))?;
        let mut accounts = every_page(async |paging| self.users(&filter, &paging).await).await?;
        accounts.retain(|account| account.created_at < time);
        Ok(accounts)
    }

    pub async fn agencies_of(&self, owner: &Id) -> Result<Vec<Agency>> {
        let listing = || Listing::single("agencies", Index::Owner, Agency::owned_by(owner));
        every_page(async |paging| self.0.store.page(listing(), &paging, |_| true).await).await
    }

    pub async fn remove_agency(&self, id: &Id) -> Result<()> {
        let Some(agency) = self.0.store.get::<Agency>(ItemId::agency(id)).await? else { return Ok(()) };
        let record =
            self.record(Event::OperatorDeleteAgency).target(Some("agency"), Some(id)).details(agency.on_record());
        Ok(self.0.commit(Transaction::of(agency.deletion()), record).await?)
    }
}
