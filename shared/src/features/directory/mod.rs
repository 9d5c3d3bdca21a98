//! What can be read and edited without a token, narrowed to what the caller's role may see.

mod edit;
mod read;
mod view;

pub use edit::{create_agency, edit_agency, edit_user};
pub use read::{agencies, agency, audit, deployment, gemini, keys, mail_events, me, outbox, settings, user, users};
