//! Requests: a backend asks with its key, a person approves on our page, and asking again spends the approval.

mod approve;
mod ask;
mod ending;
mod guard;
mod open;
mod watch;

pub use approve::approve;
pub use ending::sweep;
pub use guard::guard;
pub use watch::{cancel, reject, show};
