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
    /// It has a name of theirs, which may be someone else's too.
    pub with_name: BTreeSet<String>,
}

impl Operator<'_> {
    pub async fn erase(&self, id: &Id, is_dry: bool, progress: &(dyn Fn(Progress) + Sync)) -> Result<Erasure> {
        self.deleted_person(id).await?;
        let record = |event| AuditRecord::new(event, self.0.clock.now()).on_user(id);
        // An application's user can come back at any time, under the same id.
        let is_gone = Write::on(ItemId::account(id)).only_if(Condition::IS_NEW);
        let (guard, opening) = (Some(is_gone.clone()), Some(record(Event::OperatorEraseBegun)));
        let mut walk = Walk { services: self.0, progress, guard, opening, changed: BTreeSet::new() };

        let mut traces = Traces::new(id);
        walk.pass("Learning their details", |item| traces.learn_from(item).map(|()| None)).await?;
        if !traces.is_known {
            return Err(Error::new(Code::NotFound, format!("No account has or had the id {id}.")));
        }
        let scrub = Scrub { words: traces.words(), traces: &traces, now: self.0.clock.now() };
        let mut erasure = Erasure { shared: traces.shared(), ..Erasure::default() };
        if is_dry {
            walk.pass("Finding what would change", |item| erasure.note(&scrub, item).map(|()| None)).await?;
            erasure.was_done = traces.is_erased && erasure.changed.is_empty();
            return Ok(erasure);
        }

        let passes = [("Removing mentions of them", Depth::Mentions), ("Removing their own details", Depth::Whole)];
        'passes: for (step, depth) in passes {
            for _ in 0..TRIES {
                if walk.pass(step, |item| scrub.of(item, depth)).await?.missed == 0 {
                    continue 'passes;
                }
                self.deleted_person(id).await?;
            }
            return Err(Error::stale());
        }
        erasure = self.check(&mut walk, &scrub, erasure.shared).await?;
        erasure.was_done = traces.is_erased && erasure.changed.is_empty();
        if erasure.with_address.is_empty() && !erasure.was_done {
            let writes = Card::erasure(id, scrub.now, self.0.config.audit_retention)?.into_iter().chain([is_gone]);
            let record = record(Event::OperatorErase).details(json!({"items": erasure.changed.len()}));
            self.0.commit(Transaction::of(writes), record).await?;
        }
        Ok(erasure)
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
        } else if !is_card && scrub.holds(item, &scrub.words.names) {
            &mut self.with_name
        } else {
            return Ok(());
        };
        found.insert(item.key().to_owned());
        Ok(())
    }
}
