//! Giving the records that are stored already another life. No function may change one, so the template's parameter
//! holds only for new ones.

use serde::Deserialize;
use serde_json::json;

use super::commands::Operator;
use super::walk::{Progress, Walk};
use crate::base::{Result, Timestamp};
use crate::model::{AuditRecord, Event, Retention};
use crate::store::{Condition, ItemKind, Stored, Write};

/// Of the records that a retention would change.
#[derive(Default)]
pub struct Affected {
    pub records: usize,
    /// They are older than it, and expire at once.
    pub expiring: usize,
}

/// A record, or the card of someone who is gone.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Dated {
    time: Option<Timestamp>,
    deleted_at: Option<Timestamp>,
    erased_at: Option<Timestamp>,
    ttl: Option<i64>,
}

impl Operator<'_> {
    /// As the stack's schedule last noted it.
    pub async fn retention(&self) -> Result<Retention> {
        Ok(self.upkeep().await?.retention)
    }

    pub async fn affected_by(&self, retention: Retention, progress: &(dyn Fn(Progress) + Sync)) -> Result<Affected> {
        let (mut affected, now) = (Affected::default(), self.0.clock.now());
        let count = |item: &Stored| {
            if let Some(end) = new_end(item, retention, now)?.filter(|_| item.kind() == Some(ItemKind::Audit)) {
                affected.records += 1;
                affected.expiring += usize::from(end == Some(now));
            }
            Ok(None)
        };
        Walk::new(self.0, progress).pass("Counting the records", count).await?;
        Ok(affected)
    }

    pub async fn retain(
        &self,
        retention: Retention,
        affected: &Affected,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<()> {
        let now = self.0.clock.now();
        let record = AuditRecord::new(Event::OperatorSetRetention, now);
        let opening = Some(record.details(json!({"days": retention, "records": affected.records})));
        let mut walk = Walk { opening, ..Walk::new(self.0, progress) };
        let change = |item: &Stored| {
            // The account behind a card may be back.
            let is_dated = Condition::Any(["time", "deletedAt", "erasedAt"].map(Condition::Present).into());
            let write = Write::on(item.id.clone()).only_if(is_dated);
            Ok(new_end(item, retention, now)?.map(|end| match end {
                Some(end) => write.cleared_after(end).into(),
                None => write.remove("ttl").into(),
            }))
        };
        // A miss is of an item that has gone or changed since, so the next pass does not meet it again.
        while walk.pass("Changing the records", change).await?.missed > 0 {}
        Ok(())
    }
}

/// `None` if the item is to stay as it is, and otherwise its end, if it is to have one. An end that has passed is given
/// as now, because DynamoDB ignores one that is over five years old.
fn new_end(item: &Stored, retention: Retention, now: Timestamp) -> Result<Option<Option<Timestamp>>> {
    if !matches!(item.kind(), Some(ItemKind::Audit | ItemKind::Name)) {
        return Ok(None);
    }
    let Dated { time, deleted_at, erased_at, ttl } = item.decode()?;
    let end = time.or(deleted_at).or(erased_at).map(|time| retention.end(time).map(|end| end.max(now)));
    Ok(end.filter(|end| end.map(Timestamp::seconds) != ttl.map(|ttl| ttl.max(now.seconds()))))
}
