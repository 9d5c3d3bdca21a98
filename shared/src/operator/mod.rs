//! What needs no session, only credentials for the table itself. It is compiled only with the `operator`
//! feature, which the command turns on and no function does.

mod authenticators;
mod commands;
pub mod import;
mod rules;
mod session;
mod token_check;

pub use commands::Operator;
pub use session::start_without_password;
pub use token_check::{Findings, TokenCheck};

pub use crate::provider::advice::Advice;
