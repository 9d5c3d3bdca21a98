//! Mail. It is queued in the transaction that causes it, and put into words when it is delivered.

mod details;
mod editing;
mod event;
mod message;
mod template;

pub use editing::{EventChange, EventSetup};
pub use event::MailEvent;
pub use message::Mail;
