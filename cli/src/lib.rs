//! The `countersign` command. It is a library only so that the end-to-end tests can start the same
//! local stack as `countersign dev`; nothing here is a stable interface.

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod client;
pub mod commands;
pub mod local;
pub mod sample_event;
pub mod template;

mod actions_file;
mod encoding;
mod import;
mod output;

#[cfg(fuzzing)]
pub use import::fuzz as fuzz_import;
