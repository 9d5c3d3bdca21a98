//! Settings that a super admin changes at run time. Every request that depends on them reads them
//! afresh, so a tightened one holds at once.

mod rule;
mod values;

pub use rule::Rule;
pub(crate) use rule::Ruling;
pub use values::{CustomAction, Settings};
