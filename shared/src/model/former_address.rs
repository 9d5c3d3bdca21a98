//! Addresses that accounts have given up, by a deletion or by a change.
//!
//! The audit record of either holds the address, until it expires or is erased. A `FORMER` item keeps a digest of it for
//! ever, and nothing else, so that an import of an old file does not make the account again.

use super::audit::{AuditFilter, AuditRecord, Event};
use crate::base::Result;
use crate::base::input::Email;
use crate::store::{ItemId, Write};

pub(crate) struct FormerAddress {
    pub email: Email,
    /// False for an application's user, who claims no address, and for an account that `smoke` made and threw away.
    bars_imports: bool,
}

impl FormerAddress {
    /// The records in which `of` finds one.
    pub fn records() -> AuditFilter {
        let mut filter = AuditFilter::deletions();
        filter.events.extend([Event::EmailChanged.name(), Event::AppUserUpdated.name()]);
        filter
    }

    pub fn of(record: &AuditRecord) -> Option<Self> {
        let is = |event: Event| record.event == event.name();
        let text = if is(Event::EmailChanged) {
            record.detail("oldEmail")?
        } else if is(Event::AppUserUpdated) {
            record.details.0.get("old")?.get("email")?.as_str()?
        } else {
            record.detail("email").filter(|_| AuditFilter::deletions().events.contains(&record.event))?
        };
        let bars_imports =
            ![Event::AppUserUpdated, Event::AppUserDeleted, Event::OperatorDeleteUser].into_iter().any(is);
        Some(Self { email: Email::parse(text).ok()?, bars_imports })
    }

    /// The address in this record that an import must no longer give to an account.
    pub fn barred_by(record: &AuditRecord) -> Option<Email> {
        Self::of(record).filter(|former| former.bars_imports).map(|former| former.email)
    }

    /// The write that remembers that address, if the record has one. It is safe to repeat.
    pub fn remembering(record: &AuditRecord) -> Result<Option<Write>> {
        let write = |email| Write::put(ItemId::former_address(&email), &serde_json::Map::new());
        Self::barred_by(record).map(write).transpose()
    }
}
