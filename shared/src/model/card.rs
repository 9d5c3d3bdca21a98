//! The cards by which a person is found: one for their address, and one for each word of their name. They outlive the
//! account, so that the trail can still name and find whoever was deleted. No security decision reads one.

use serde::{Deserialize, Deserializer, Serialize};
use serde_json::{Value, json};

use super::audit::{AuditRecord, Retention};
use crate::base::input::{Email, Id, Name, Search, Term};
use crate::base::{Result, Timestamp};
use crate::store::{Condition, Index, ItemId, Listing, Snapshot, Write};

const LIVING: &str = "NAMES";
const DELETED: &str = "NAMES#deleted";

/// A deleted person's cards stay among the living until the upkeep moves them.
#[derive(Clone, Copy)]
pub(crate) enum Among {
    Living,
    Deleted,
    All,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Card {
    pub account_id: Id,
    /// Neither is on a card that is not needed, or on the one that is left of someone who was erased.
    pub email: Option<Email>,
    #[serde(default, deserialize_with = "stored_name")]
    pub name: Option<Name>,
    term: Option<String>,
    /// It is noted some minutes after the deletion, whose transaction has no room for it.
    pub deleted_at: Option<Timestamp>,
    pub erased_at: Option<Timestamp>,
}

impl Card {
    pub const LIST: &str = "names";
    /// A replacement writes at least these, which is as many as an earlier release gave anyone.
    const USUAL_PLACES: usize = 4;

    pub fn new(account: &Id, email: &Email, name: &Name) -> Self {
        Self { email: Some(email.afresh()), name: Some(name.clone()), ..Self::blank(account) }
    }

    /// Someone whom an earlier release deleted is known by this record alone.
    pub fn of_deletion(record: &AuditRecord) -> Option<Self> {
        let (id, email) = (record.user()?, Email::parse(record.detail("email")?).ok()?);
        let name = record.detail("name").and_then(|name| Name::parse(name).ok());
        Some(Self::new(&id, &email, &name.unwrap_or_else(|| Name::from_email(&email))))
    }

    fn blank(account: &Id) -> Self {
        Self { account_id: account.clone(), email: None, name: None, term: None, deleted_at: None, erased_at: None }
    }

    /// The one that every person has.
    pub fn first_of(account: &Id) -> ItemId {
        ItemId::card(account, 0)
    }

    pub fn listing(search: &Search, among: Among) -> Listing {
        let lists: &[&str] = match among {
            Among::Living => &[LIVING],
            Among::Deleted => &[DELETED],
            Among::All => &[LIVING, DELETED],
        };
        let listing = lists.iter().fold(Listing::named(Self::LIST), |all, list| all.with_shards_of(Index::Kind, list));
        listing.starting_with(search.leading_word().as_str().to_owned())
    }

    pub fn is_found_by(&self, search: &Search) -> bool {
        search.finds(&self.terms())
    }

    /// Whether the search finds this person, and no other card of theirs comes up before this one.
    pub fn is_first_for(&self, search: &Search) -> bool {
        let start = search.leading_word();
        let first = self.terms().into_iter().filter(|term| term.starts_with(&start)).min();
        self.is_found_by(search) && first.is_some_and(|first| Some(first.as_str()) == self.term.as_deref())
    }

    /// The items that hold this person's cards.
    pub fn item_ids(&self) -> Vec<ItemId> {
        (0..self.terms().len()).map(|place| ItemId::card(&self.account_id, place)).collect()
    }

    /// Whether `snapshot`, which must hold `item_ids`, has all of this living person's cards as they should be.
    pub fn is_stored_in(&self, snapshot: &Snapshot) -> Result<bool> {
        for (item, term) in self.item_ids().iter().zip(self.terms()) {
            let is_true = |card: Self| {
                card.deleted_at.is_none()
                    && card.term.as_deref() == Some(term.as_str())
                    && card.view(false) == self.view(false)
            };
            if !snapshot.get(item)?.is_some_and(is_true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// For a person who has had none.
    pub fn first_set(&self) -> Result<Vec<Write>> {
        self.writes(self.terms().len())
    }

    /// In the place of the cards of `earlier`.
    pub fn replacement(&self, earlier: &Self) -> Result<Vec<Write>> {
        self.writes(Self::USUAL_PLACES.max(self.terms().len()).max(earlier.terms().len()))
    }

    /// They expire with the record of the deletion. It holds only while that account is gone and has not been erased.
    pub fn retirement(self, deleted_at: Timestamp, retention: Retention) -> Result<Vec<Write>> {
        let standing = [
            Write::on(ItemId::account(&self.account_id)).only_if(Condition::IS_NEW),
            Write::on(Self::first_of(&self.account_id)).only_if(Condition::Absent("erasedAt")),
        ];
        let writes = Self { deleted_at: Some(deleted_at), ..self.clone() }.replacement(&self)?;
        Ok(writes.into_iter().map(|write| retention.applied_to(write, deleted_at)).chain(standing).collect())
    }

    /// Leaves only the id, and that it was erased.
    #[cfg(feature = "operator")]
    pub fn erasure(account: &Id, now: Timestamp, retention: Retention) -> Result<Vec<Write>> {
        let first = Write::put(Self::first_of(account), &Self { erased_at: Some(now), ..Self::blank(account) })?;
        let others = (1..Term::MAX_PER_PERSON).map(|place| Write::delete(ItemId::card(account, place)));
        Ok(others.chain([retention.applied_to(first, now)]).collect())
    }

    pub fn view(&self, is_deleted: bool) -> Value {
        let Self { account_id, email, name, erased_at, .. } = self;
        json!({"id": account_id, "email": email, "name": name, "deleted": is_deleted, "erased": erased_at.is_some()})
    }

    fn terms(&self) -> Vec<Term> {
        self.email.as_ref().zip(self.name.as_ref()).map_or_else(Vec::new, |(email, name)| Term::all_of(email, name))
    }

    fn writes(&self, places: usize) -> Result<Vec<Write>> {
        let (id, terms) = (&self.account_id, self.terms());
        let write = |place| match terms.get(place).map(Term::as_str) {
            Some(term) => {
                Ok(Write::put(ItemId::card(id, place), &Self { term: Some(term.to_owned()), ..self.clone() })?
                    .listed_in_shard_of(Index::Kind, if self.deleted_at.is_some() { DELETED } else { LIVING })
                    .ordered_by(format!("{term} {id}")))
            }
            None => Write::put(ItemId::card(id, place), &Self { deleted_at: self.deleted_at, ..Self::blank(id) }),
        };
        (0..places).map(write).collect()
    }
}

fn stored_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Name>, D::Error> {
    Name::stored(deserializer).map(Some)
}
