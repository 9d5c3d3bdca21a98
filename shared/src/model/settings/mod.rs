//! Settings that a super admin changes at run time. Every request that depends on them reads them
//! afresh, so a tightened one holds at once.

mod change;
mod rule;
mod values;

pub use change::SettingsChange;
pub use rule::Rule;
pub(crate) use rule::Ruling;
pub use values::{CustomAction, Settings};
