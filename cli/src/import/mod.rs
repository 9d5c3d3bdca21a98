//! Reading a file of users, one row at a time.

mod columns;
pub mod encoding;
mod json;
mod row;
mod seen;
mod source;
mod table;

pub use columns::Field;
pub use row::{Row, Rules};
pub use seen::Seen;
pub use source::Source;
