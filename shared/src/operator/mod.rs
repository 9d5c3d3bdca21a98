//! What needs no session, only credentials for the table itself. It is compiled only with the `operator`
//! feature, which the command turns on and no function does.

mod commands;
pub mod import;
mod session;

pub use commands::Operator;
pub use session::start_without_password;
