//! What a person is shown before they approve an intent. It is made from the intent itself, which is what their
//! token is bound to.

mod basis;
mod call;
mod definition;
mod detail;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod list;
mod masks;
mod names;
mod rule;
mod sheet;
mod summary;

pub(crate) use basis::Basis;
pub use definition::Definition;
pub(crate) use definition::Wording;
pub(crate) use detail::{Description, Detail};
pub(crate) use names::{Reader, person};
pub use sheet::Sheet;
