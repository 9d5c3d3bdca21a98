//! Mail. It is queued in the transaction that causes it, and put into words when it is delivered.

mod details;
mod editing;
mod event;
#[cfg(any(test, fuzzing))]
mod fuzz;
mod message;
mod placement;
mod template;

pub use editing::{EventChange, EventSetup};
pub use event::MailEvent;
pub use message::Mail;
