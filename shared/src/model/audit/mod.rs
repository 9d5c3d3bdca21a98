//! The audit trail. Records are only ever added, and each is also a log line.

mod event;
mod filter;
mod record;

pub use event::Event;
pub use filter::AuditFilter;
pub use record::AuditRecord;
pub(crate) use record::Trail;
