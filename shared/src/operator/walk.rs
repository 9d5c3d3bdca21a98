//! One pass over the whole table that changes some of its items. Each change stands by itself, so a pass can be killed
//! at any point and run again.

use std::collections::BTreeSet;

use crate::base::Result;
use crate::effects::Services;
use crate::model::{AuditRecord, Trail};
use crate::store::{CommitError, Stored, Transaction, Write};

/// A transaction holds 100 writes and 4 MB, and a change names an item's old values as well as its new.
const MOST_WRITES: usize = 50;
const MOST_BYTES: usize = 512 * 1024;

/// How far a command has come.
#[derive(Clone, Copy)]
pub struct Progress {
    pub step: &'static str,
    pub scanned: usize,
    pub changed: usize,
    pub is_done: bool,
}

/// What is done to one item, with whatever must go with it.
pub(super) struct Change {
    pub writes: Vec<Write>,
    pub record: Option<AuditRecord>,
}

impl From<Write> for Change {
    fn from(write: Write) -> Self {
        Self { writes: vec![write], record: None }
    }
}

pub(super) struct Walk<'a> {
    pub services: &'a Services,
    pub progress: &'a (dyn Fn(Progress) + Sync),
    /// A condition of every transaction.
    pub guard: Option<Write>,
    /// It is committed with the first change, so that even a run that is killed is in the trail.
    pub opening: Option<AuditRecord>,
    /// The keys of the items that all passes have changed.
    pub changed: BTreeSet<String>,
}

#[derive(Default)]
pub(super) struct Pass {
    pub changed: usize,
    /// Items that were not changed, because one of their transaction's had changed since it was read.
    pub missed: usize,
}

#[derive(Default)]
struct Batch {
    keys: Vec<String>,
    writes: Vec<Write>,
    records: Vec<AuditRecord>,
    bytes: usize,
}

impl<'a> Walk<'a> {
    pub fn new(services: &'a Services, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { services, progress, guard: None, opening: None, changed: BTreeSet::new() }
    }

    pub async fn pass(
        &mut self,
        step: &'static str,
        mut visit: impl FnMut(&Stored) -> Result<Option<Change>>,
    ) -> Result<Pass> {
        let (mut scan, mut scanned, mut pass) = (self.services.store.scan(), 0, Pass::default());
        while let Some(page) = scan.next_page().await? {
            let mut batch = Batch::default();
            for item in &page {
                let Some(change) = visit(item)? else { continue };
                batch.keys.push(item.key().to_owned());
                batch.writes.extend(change.writes);
                batch.records.extend(change.record);
                batch.bytes += item.texts().iter().map(|text| text.len()).sum::<usize>();
                if batch.writes.len() >= MOST_WRITES || batch.bytes >= MOST_BYTES {
                    self.commit(std::mem::take(&mut batch), &mut pass).await?;
                }
            }
            self.commit(batch, &mut pass).await?;
            scanned += page.len();
            (self.progress)(Progress { step, scanned, changed: pass.changed, is_done: false });
        }
        (self.progress)(Progress { step, scanned, changed: pass.changed, is_done: true });
        Ok(pass)
    }

    async fn commit(&mut self, Batch { keys, writes, records, .. }: Batch, pass: &mut Pass) -> Result<()> {
        if keys.is_empty() {
            return Ok(());
        }
        let transaction = Transaction::of(writes.into_iter().chain(self.guard.clone()));
        match self.services.commit(transaction, Trail(self.opening.iter().cloned().chain(records).collect())).await {
            Ok(()) => {
                (self.opening, pass.changed) = (None, pass.changed + keys.len());
                self.changed.extend(keys);
            }
            Err(CommitError::Conditions(_)) => pass.missed += keys.len(),
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}
