//! The `countersign` binary, run as a person runs it.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod actions;
mod ask;
mod audit;
mod check_token;
mod curl_session;
mod data_key;
mod demo;
mod dev;
mod erase;
mod event;
mod gemini_config;
mod harness;
mod import;
mod link;
mod output;
mod reset_factors;
mod rules;
mod saved;
mod secrets;
mod seed_admin;
mod smoke;
mod table;
#[cfg(unix)]
mod terminal;
mod unlock;
mod usage;
mod users;
