//! JSON in which no number is rounded.
//!
//! A `Value` holds only 64-bit numbers, so a longer one travels inside it as a marked object, from `parse` to
//! `text`. Whatever may hold a caller's JSON must be read and written by those two. `serde_json` has a feature for
//! this, but Cargo would turn it on in every crate that depends on this one, where it changes how numbers are stored.

#[cfg(any(test, fuzzing))]
mod fuzz;
mod number;
mod read;
mod write;

pub(crate) use number::{Decimal, is_long};
pub use read::{Unreadable, parse, parse_with_free_text};
pub use write::text;
