//! The whole stack in one process: dynoxide for DynamoDB, and a stand-in for API Gateway in front of
//! the very handlers that Lambda runs.

mod app;
mod approvals;
mod cors;
mod database;
mod demo_data;
mod dev_routes;
mod env;
mod gateway;
mod mail;
mod stack;

pub(crate) use app::declare_app;
pub use approvals::{ROBOT_ACTION, add_approvals};
pub use database::Database;
pub use demo_data::{DEMO_ACCOUNTS, DEMO_PASSWORD};
#[cfg(any(test, fuzzing))]
pub(crate) use env::local_env;
pub use mail::MailRoom;
pub use stack::{Options, Stack};
