//! The `countersign` command. It is a library only so that the end-to-end tests can start the same
//! local stack as `countersign dev`; nothing here is a stable interface.

pub mod client;
pub mod commands;
pub mod local;
pub mod sample_event;
pub mod template;

mod actions_file;
mod import;

#[cfg(fuzzing)]
pub use import::fuzz as fuzz_import;
