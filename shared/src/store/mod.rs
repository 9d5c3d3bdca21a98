//! The DynamoDB table: naming, reading, listing, counting and conditionally writing items, whatever they
//! hold. `docs/table.md` describes its layout.

mod commit;
mod condition;
mod index;
mod item;
mod kind;
mod limit;
mod list;
mod page;
mod retry;
#[cfg(feature = "operator")]
mod scan;
mod table;
mod write;

pub(crate) use commit::CommitError;
pub(crate) use condition::Condition;
pub(crate) use index::Index;
pub use item::ItemId;
pub use kind::ItemKind;
pub(crate) use limit::{Attempt, Limit, Reservation, Tally};
pub(crate) use list::Listing;
pub use page::{Page, Paging};
pub(crate) use retry::Backoff;
#[cfg(feature = "operator")]
pub(crate) use scan::Stored;
pub use table::Snapshot;
pub(crate) use table::{Store, Updated};
pub(crate) use write::Transaction;
pub use write::Write;
