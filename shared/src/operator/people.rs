//! Listing users, and finding whoever has or had an address.

use std::collections::BTreeSet;

use super::commands::Operator;
use crate::base::Result;
use crate::base::input::{Email, Id, Term};
use crate::model::{Account, Among, Card, Upkeep, UserFilter};
use crate::store::{ItemId, Page, Paging};

impl Operator<'_> {
    pub async fn users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<Account>> {
        self.0.users(filter, &Upkeep::of(&self.0.store.read([ItemId::upkeep()]).await?)?, paging).await
    }

    /// Those who have it now, an application's users too, and those who had it when they were deleted.
    pub async fn holders_of(&self, email: &Email) -> Result<BTreeSet<Id>> {
        let (store, start) = (&self.0.store, Term::sought(email.as_str()));
        let mut holders = BTreeSet::from_iter(self.claimant(email).await?.map(|account| account.id));
        let theirs = |cards: &Page<Card>| {
            let theirs = cards.items().filter(|card| card.email.as_ref() == Some(email));
            Vec::from_iter(theirs.map(|card| card.account_id.clone()))
        };
        let mut paging = Paging { limit: 100, cursor: None };
        loop {
            let (cards, _) = self.0.cards(&start, Among::Living, &paging).await?;
            holders.extend(theirs(&cards));
            paging.cursor = cards.next_cursor;
            if paging.cursor.is_none() {
                break;
            }
        }
        let upkeep = Upkeep::of(&store.read([ItemId::upkeep()]).await?)?;
        loop {
            let cards = self.0.the_deleted(&start, &upkeep, &paging).await?;
            holders.extend(theirs(&cards));
            paging.cursor = cards.next_cursor;
            if paging.cursor.is_none() {
                return Ok(holders);
            }
        }
    }
}
