//! Listing users, and finding whoever has or had an address.

use std::collections::BTreeSet;

use super::commands::Operator;
use crate::base::Result;
use crate::base::input::{Email, Id, Term};
use crate::model::{Account, AuditFilter, AuditRecord, Upkeep, UserFilter};
use crate::store::{ItemId, Page, Paging};

impl Operator<'_> {
    pub async fn users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<Account>> {
        self.0.users(filter, &Upkeep::of(&self.0.store.read([ItemId::upkeep()]).await?)?, paging).await
    }

    /// Those who have it now, an application's users too, and those who had it when they were deleted.
    pub async fn holders_of(&self, email: &Email) -> Result<BTreeSet<Id>> {
        let (store, start) = (&self.0.store, Term::sought(email.as_str()));
        let mut holders = BTreeSet::from_iter(self.claimant(email).await?.map(|account| account.id));
        let mut paging = Paging { limit: 100, cursor: None };
        loop {
            let (cards, _) = self.0.cards(&start, true, &paging).await?;
            let theirs = cards.items().filter(|card| card.email.as_ref() == Some(email));
            holders.extend(theirs.map(|card| card.account_id.clone()));
            paging.cursor = cards.next_cursor;
            if paging.cursor.is_none() {
                break;
            }
        }
        // Someone whom an earlier release deleted has no cards until the upkeep has come to their record.
        paging.cursor = Upkeep::of(&store.read([ItemId::upkeep()]).await?)?.deletions;
        let filter = AuditFilter::deletions();
        loop {
            let had_it = |record: &AuditRecord| {
                record.detail("email").is_some_and(|text| Email::parse(text).as_ref() == Ok(email))
            };
            let records = store.page(filter.listing(None), &paging, had_it).await?;
            holders.extend(records.items().filter_map(AuditRecord::user));
            paging.cursor = records.next_cursor;
            if paging.cursor.is_none() {
                return Ok(holders);
            }
        }
    }
}
