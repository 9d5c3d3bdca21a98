//! Listing users, and finding whoever has or had an address.

use std::collections::BTreeSet;

use super::commands::Operator;
use crate::base::Result;
use crate::base::input::{Email, Id, Search};
use crate::model::{Account, Among, Upkeep, UserFilter};
use crate::store::{ItemId, Page, Paging};

impl Operator<'_> {
    pub async fn users(&self, filter: &UserFilter, paging: &Paging) -> Result<Page<Account>> {
        self.0.users(filter, &self.upkeep().await?, paging).await
    }

    /// Those who have it now, an application's users too, and those who had it before a change or a deletion.
    pub async fn holders_of(&self, email: &Email) -> Result<BTreeSet<Id>> {
        let start = Search::new(email.as_str());
        let mut holders = BTreeSet::from_iter(self.claimant(email).await?.map(|account| account.id));
        let mut cards = every_page(async |paging| self.0.cards(&start, Among::Living, &paging).await).await?;
        let upkeep = self.upkeep().await?;
        cards.extend(every_page(async |paging| self.0.the_deleted(&start, &upkeep, &paging).await).await?);
        holders.extend(cards.into_iter().filter(|card| card.email.as_ref() == Some(email)).map(|card| card.account_id));
        holders.extend(every_page(async |paging| self.0.former_holders(email, &paging).await).await?);
        Ok(holders)
    }

    pub(super) async fn upkeep(&self) -> Result<Upkeep> {
        Upkeep::of(&self.0.store.read([ItemId::upkeep()]).await?)
    }
}

pub(super) async fn every_page<T: Clone, F: Future<Output = Result<Page<T>>>>(
    read: impl Fn(Paging) -> F,
) -> Result<Vec<T>> {
    let (mut items, mut cursor) = (Vec::new(), None);
    loop {
        let page = read(Paging { limit: 100, cursor }).await?;
        items.extend(page.items().cloned());
        cursor = page.next_cursor;
        if cursor.is_none() {
            return Ok(items);
        }
    }
}
