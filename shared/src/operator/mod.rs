//! What needs no session, only credentials for the table itself. It is compiled only with the `operator`
//! feature, which the command turns on and no function does.

mod authenticators;
mod commands;
mod data_key;
mod erase;
mod fixtures;
pub mod import;
mod people;
mod retention;
mod robots;
mod rules;
mod session;
mod token_check;
mod walk;

pub use commands::Operator;
pub use data_key::KeyUse;
pub use erase::Erasure;
pub use retention::Affected;
pub use session::start_without_password;
pub use token_check::{Findings, TokenCheck};
pub use walk::Progress;

pub use crate::provider::advice::Advice;
