//! Finding users, and naming people whether or not they still have an account.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use super::services::Services;
use crate::base::Result;
use crate::base::input::{Email, Id, Search};
use crate::model::{Account, Among, AuditFilter, AuditRecord, Card, FormerAddress, Shelf, Upkeep, UserFilter};
use crate::store::{ItemId, Page, Paging, Snapshot};

impl Services {
    /// By address, or in a search by whatever matched. Until the upkeep is complete, the lists that serve a filter may
    /// lack someone, so the list of all is filtered instead.
    pub(crate) async fn users(&self, filter: &UserFilter, upkeep: &Upkeep, paging: &Paging) -> Result<Page<Account>> {
        if let Some(search) = filter.search.as_ref().filter(|_| upkeep.is_complete) {
            let cards = self.cards(search, Among::Living, paging).await?;
            let accounts = self.accounts_on(&cards).await?;
            let found = |card: Card| accounts.get::<Account>(&ItemId::account(&card.account_id));
            return cards.sift(|card| Ok(found(card)?.filter(|account| filter.matches(account))));
        }
        let page = async |beginning: &String| {
            let (role, status) = if upkeep.is_complete { (filter.role.as_ref(), filter.status) } else { (None, None) };
            let listing = Shelf::listing(role, status).starting_with(beginning.clone());
            self.store.page(listing, paging, |account| filter.matches(account)).await
        };
        // The other spellings are those that the first release stored, and are tried only if nobody is found.
        let mut beginnings = filter.beginnings.iter();
        let mut found = page(beginnings.next().unwrap_or(&String::new())).await?;
        while let Some(beginning) = beginnings.next().filter(|_| found.end().is_none()) {
            found = page(beginning).await?;
        }
        Ok(found)
    }

    /// Each person whom a search finds, once.
    pub(crate) async fn cards(&self, search: &Search, among: Among, paging: &Paging) -> Result<Page<Card>> {
        self.store.page(Card::listing(search, among), paging, |card: &Card| card.is_first_for(search)).await
    }

    pub(crate) async fn accounts_on(&self, cards: &Page<Card>) -> Result<Snapshot> {
        self.store.read(Vec::from_iter(cards.items().map(|card| ItemId::account(&card.account_id)))).await
    }

    /// Each deleted person whom a search finds. First come those whose cards the upkeep has yet to move, from the records
    /// of their deletion.
    pub(crate) async fn the_deleted(&self, search: &Search, upkeep: &Upkeep, paging: &Paging) -> Result<Page<Card>> {
        let page = if paging.is_in(Card::LIST) {
            self.cards(search, Among::Deleted, paging).await?
        } else {
            let since = Paging { limit: paging.limit, cursor: paging.cursor.clone().or(upkeep.deletions.clone()) };
            let found = |record: &AuditRecord| Card::of_deletion(record).filter(|card| card.is_found_by(search));
            let listing = AuditFilter::deletions().listing(None);
            let latest = self.store.page(listing, &since, |record| found(record).is_some()).await?;
            let latest = latest.sift(|record| Ok(found(&record)))?;
            let rest = Paging { limit: paging.limit - latest.items().len(), cursor: None };
            match (&latest.next_cursor, rest.limit) {
                (None, 1..) => latest.followed_by(self.cards(search, Among::Deleted, &rest).await?),
                _ => latest.unfinished(),
            }
        };
        // An application's user can come back under their id, and be deleted again.
        let (accounts, mut seen) = (self.accounts_on(&page).await?, BTreeSet::new());
        page.sift(|card| {
            let is_gone = accounts.get::<Account>(&ItemId::account(&card.account_id))?.is_none();
            Ok((is_gone && seen.insert(card.account_id.clone())).then_some(card))
        })
    }

    /// Whoever has given up this address, by a change or a deletion that is still in the trail. The latest is first.
    pub(crate) async fn former_holders(&self, email: &Email, paging: &Paging) -> Result<Page<Id>> {
        let filter = FormerAddress::records();
        let now = self.clock.now();
        let holds_it = |record: &AuditRecord| {
            filter.matches(record, None, now) && FormerAddress::of(record).is_some_and(|former| former.email == *email)
        };
        let records = self.store.page(filter.listing(None).newest_first(), paging, holds_it).await?;
        records.sift(|record| Ok(record.user()))
    }

    /// Those of these ids that are or were a person's, as the API shows a person.
    pub(crate) async fn people(&self, ids: &BTreeSet<Id>) -> Result<BTreeMap<Id, Value>> {
        let mut snapshot = self.store.read(Vec::from_iter(ids.iter().map(ItemId::account))).await?;
        let (mut people, mut gone) = (BTreeMap::new(), Vec::new());
        for id in ids {
            match snapshot.get::<Account>(&ItemId::account(id))? {
                Some(account) => drop(people.insert(id.clone(), account.card().view(false))),
                None => gone.push(Card::first_of(id)),
            }
        }
        self.store.complete(&mut snapshot, gone.clone()).await?;
        for item in &gone {
            people.extend(snapshot.get::<Card>(item)?.map(|card| (card.account_id.clone(), card.view(true))));
        }
        Ok(people)
    }
}
