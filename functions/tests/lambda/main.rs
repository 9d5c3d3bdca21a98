//! The real Lambda binaries, and their agreement with `template.yaml` and `events/`.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod alarm;
mod configuration;
mod contents;
mod dead_connections;
mod delivery;
mod drift;
mod harness;
mod payloads;
mod samples;
mod tls;
