//! Countersign's Lambda functions. Each binary in `src/bin` starts one of them, and the local server
//! serves them all.

pub mod actions;
pub mod app_users;
pub mod auth;
pub mod console;
pub mod declaration;
pub mod directory;
pub mod guard;
pub mod handoff;
pub mod outbox;
pub mod reauth_consume;
pub mod reauth_detect;
pub mod reauth_request;
pub mod reauth_verify;
pub mod request_sweeper;
pub mod requests;
pub mod resend;
pub mod upkeep;

mod answer;
mod prelude;
mod registry;

pub use registry::{BUILT_IN, FUNCTIONS};
