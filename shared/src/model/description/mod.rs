//! What a person is shown before they approve an intent. It is made from the intent itself, which is what their
//! token is bound to.

mod definition;
mod detail;
mod names;
mod sheet;
mod summary;

pub use definition::Definition;
pub(crate) use definition::Wording;
pub(crate) use detail::{Description, Detail};
pub(crate) use names::Reader;
pub use sheet::Sheet;
