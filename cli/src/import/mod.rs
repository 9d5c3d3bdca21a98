//! Reading a file of users, one row at a time.

mod columns;
mod devices;
mod exports;
mod factors;
mod field;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod hints;
mod json;
mod newcomer;
mod non_persons;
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
pub use row::Row;
pub use seen::Seen;
pub use source::Source;
pub use survey::Survey;
pub use vocabulary::letters;
