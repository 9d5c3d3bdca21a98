//! Removing a deleted person's details from every item, and keeping their records under the bare id.

mod decoding;
mod run;
mod scrub;
mod text;
mod traces;

pub use run::Erasure;
