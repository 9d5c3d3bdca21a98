//! What leaves a process: commits with their audit records, metrics and queued work, through clients
//! that are built once from the configuration. Finding people, and the scheduled upkeep, are here too.

mod cards;
mod config;
mod delivery;
mod former_addresses;
mod lost_mail;
mod notice;
mod people;
mod resealing;
mod services;
mod upkeep;

pub use config::Config;
pub(crate) use config::Forwarding;
pub use delivery::deliver;
pub use services::{Output, Services};
pub use upkeep::keep_up;
