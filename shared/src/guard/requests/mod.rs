//! Requests: someone asks, people approve, and asking again spends the approval.

mod answers;
mod app;
mod approve;
mod ask;
mod asking;
mod ending;
mod guard;
mod list;
mod panel;
mod robot;
mod stage;
mod watch;
mod withdraw;

pub(super) use answers::sent_for_approval;
pub use approve::{approve, reads};
pub use ending::sweep;
pub use guard::guard;
pub use list::list;
pub(super) use stage::Stage;
pub use watch::show;
pub use withdraw::{cancel, reject};
