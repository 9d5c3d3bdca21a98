//! Settings that a super admin changes at run time. Every request that depends on them reads them
//! afresh, so a tightened one holds at once.

mod period;
mod rule;
mod values;

pub(crate) use period::FactorPeriod;
pub use rule::Rule;
pub(crate) use rule::Ruling;
pub use values::{CustomAction, Settings};
