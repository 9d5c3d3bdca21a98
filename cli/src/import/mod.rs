//! Reading a file of users, one row at a time.

mod columns;
pub mod encoding;
mod exports;
mod field;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod hints;
mod json;
mod newcomer;
mod roles;
mod row;
mod seen;
mod source;
mod standing;
mod survey;
mod table;
mod tape;
mod values;
mod vocabulary;
mod words;

pub use columns::Columns;
pub use field::Field;
#[cfg(fuzzing)]
pub use fuzz::fuzz;
pub use newcomer::{Note, Rules};
pub use seen::Seen;
pub use source::Source;
pub use survey::Survey;
