//! What leaves a process: commits with their audit records, metrics and queued work, through clients
//! that are built once from the configuration. Finding people, and the upkeep of their cards, are here too.

mod config;
mod delivery;
mod notice;
mod people;
mod services;
mod upkeep;

pub use config::Config;
pub(crate) use config::Forwarding;
pub use delivery::deliver;
pub use services::{Output, Services};
pub use upkeep::keep_up;
