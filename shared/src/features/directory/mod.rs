//! What can be read and edited without a token, narrowed to what the caller's role may see.

mod edit;
mod preview;
mod read;
mod trail;
mod users;
mod view;

pub use edit::{create_agency, edit_agency, edit_user};
pub use preview::preview;
pub use read::{agencies, agency, deployment, gemini, keys, mail_events, me, outbox, settings};
pub use trail::{audit, custom_actions, people, person};
pub use users::{sessions, user, users};
