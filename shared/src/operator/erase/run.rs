//! The passes of an erasure: one to learn their details, two to remove them, and one to check.

use std::collections::BTreeSet;

use serde_json::json;

use super::scrub::{Depth, Scrub};
use super::traces::Traces;
use crate::base::input::Id;
use crate::base::{Code, Error, Result};
use crate::model::{AuditRecord, Card, Event};
use crate::operator::commands::Operator;
use crate::operator::walk::{Progress, Walk};
use crate::store::{Condition, ItemId, ItemKind, Stored, Transaction, Write};

/// A pass is repeated if others changed the same items meanwhile.
const TRIES: usize = 5;

/// What was done, or in a dry run would be. Items are given by their keys.
#[derive(Default)]
pub struct Erasure {
    pub changed: BTreeSet<String>,
    /// An earlier run had left nothing to do.
    pub was_done: bool,
    /// Addresses of theirs that another account has or has had. They were removed only beside this id.
    pub shared: BTreeSet<String>,
    /// Live data that has an address of theirs, and that only its owner should change. While there is any, their cards
    /// stay, so that another run still knows the address.
    pub with_address: BTreeSet<String>,
    /// It has a full name of theirs that no other account has, but nothing else shows that it is about them.
    pub with_unique_name: BTreeSet<String>,
    /// It has a name of theirs that may be someone else's too, or an address of theirs as part of a longer one.
    pub with_lookalike: BTreeSet<String>,
}

impl Operator<'_> {
    /// `also` is any other text that the operator knows to be theirs, which goes wherever an address would.
    pub async fn erase(
        &self,
        id: &Id,
        also: &[String],
        is_dry: bool,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Erasure> {
        self.deleted_person(id).await?;
        let record = |event| AuditRecord::new(event, self.0.clock.now()).on_user(id);
        // An application's user can come back at any time, under the same id.
        let is_gone = Write::on(ItemId::account(id)).only_if(Condition::IS_NEW);
        let (guard, opening) = (Some(is_gone.clone()), Some(record(Event::OperatorEraseBegun)));
        let mut walk = Walk { guard, opening, ..Walk::new(self.0, progress) };

        let mut traces = Traces::new(id);
        walk.pass("Learning their details", |item| traces.learn_from(item).map(|()| None)).await?;
        if !traces.is_known {
            return Err(Error::new(Code::NotFound, format!("No account has or had the id {id}.")));
        }
        let scrub = Scrub { words: traces.words(also), traces: &traces, now: self.0.clock.now() };
        let mut erasure = Erasure { shared: traces.shared(), ..Erasure::default() };
        if is_dry {
            walk.pass("Finding what would change", |item| erasure.note(&scrub, item).map(|()| None)).await?;
            erasure.was_done = traces.is_erased && erasure.changed.is_empty();
            return Ok(erasure);
        }

        let found = self.remove(&mut walk, &scrub, "Removing mentions of them", Depth::Mentions).await?;
        // Their cards hold only their last address. Without their own records, the next run would not know the others.
        if !found.with_address.is_empty() && traces.has_had_several_addresses() {
            return Ok(Erasure { changed: walk.changed, shared: erasure.shared, ..found });
        }
        self.remove(&mut walk, &scrub, "Removing their own details", Depth::Whole).await?;
        erasure = self.check(&mut walk, &scrub, erasure.shared).await?;
        erasure.was_done = traces.is_erased && erasure.changed.is_empty();
        if erasure.with_address.is_empty() && !erasure.was_done {
            let writes = Card::erasure(id, scrub.now, self.0.config.audit_retention)?.into_iter().chain([is_gone]);
            let record = record(Event::OperatorErase).details(json!({"items": erasure.changed.len()}));
            self.0.commit(Transaction::of(writes), record).await?;
        }
        Ok(erasure)
    }

    /// Gives what was found in live data.
    async fn remove(
        &self,
        walk: &mut Walk<'_>,
        scrub: &Scrub<'_>,
        step: &'static str,
        depth: Depth,
    ) -> Result<Erasure> {
        use ItemKind::{Account, Agency, Gemini, Key, Settings, Template};
        for _ in 0..TRIES {
            let mut found = Erasure::default();
            let visit = |item: &Stored| {
                if matches!(item.kind(), Some(Account | Agency | Gemini | Key | Settings | Template)) {
                    found.note(scrub, item)?;
                }
                scrub.of(item, depth)
            };
            if walk.pass(step, visit).await?.missed == 0 {
                return Ok(found);
            }
            self.deleted_person(&scrub.traces.id).await?;
        }
        Err(Error::stale())
    }

    /// Reads every item afresh. What was written behind an earlier pass, such as a notice's mail, is mended and checked again.
    async fn check(&self, walk: &mut Walk<'_>, scrub: &Scrub<'_>, shared: BTreeSet<String>) -> Result<Erasure> {
        for _ in 0..TRIES {
            let mut left = Erasure::default();
            let visit = |item: &Stored| left.note(scrub, item).and_then(|()| scrub.of(item, Depth::Whole));
            walk.pass("Checking the whole table", visit).await?;
            if left.changed.is_empty() {
                return Ok(Erasure { changed: std::mem::take(&mut walk.changed), shared, ..left });
            }
        }
        Err(Error::stale())
    }

    /// Their address and id, as far as that is known. It refuses someone who has an account.
    pub async fn deleted_person(&self, id: &Id) -> Result<String> {
        let person = self.0.people(&[id.clone()].into()).await?.remove(id).unwrap_or_default();
        let who = person["email"].as_str().map_or_else(|| id.to_string(), |email| format!("{email} ({id})"));
        match person["deleted"] == false {
            true => {
                Err(Error::new(Code::Conflict, format!("{who} still has an account. Delete it first, in the console.")))
            }
            false => Ok(who),
        }
    }
}

impl Erasure {
    /// An item that would not change is searched as it is, whatever its kind.
    fn note(&mut self, scrub: &Scrub<'_>, item: &Stored) -> Result<()> {
        let is_card = item.kind() == Some(ItemKind::Name);
        let found = if scrub.of(item, Depth::Whole)?.is_some() {
            &mut self.changed
        } else if is_card && item.text("accountId") == Some(scrub.traces.id.as_str()) {
            return Ok(());
        } else if scrub.holds(item, &scrub.words.addresses) {
            &mut self.with_address
        } else if is_card {
            return Ok(());
        } else if scrub.holds(item, &scrub.words.unique_names) {
            &mut self.with_unique_name
        } else if scrub.holds(item, &scrub.words.names)
            || scrub.holds(item, &scrub.words.fragments) && !scrub.holds(item, &scrub.words.longer_addresses)
        {
            &mut self.with_lookalike
        } else {
            return Ok(());
        };
        found.insert(item.key().to_owned());
        Ok(())
    }
}
