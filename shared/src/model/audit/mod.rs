//! The audit trail. Functions only ever add records, and each is also a log line.

mod event;
mod filter;
mod record;
mod retention;
mod story;

pub use event::Event;
pub use filter::AuditFilter;
pub use record::AuditRecord;
pub(crate) use record::Trail;
pub use retention::Retention;
pub(crate) use story::Story;
