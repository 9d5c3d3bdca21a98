//! The operator's log: JSON lines with a level and a timestamp.

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::base::{ConfigError, Env};

/// `LOG_LEVEL` governs this project's lines alone. Dependencies stay at `warn`, because at `trace`
/// the Lambda runtime and the SDK print whole requests, passwords included. The crates named in
/// `quiet` report only errors.
pub fn start<W>(env: &Env, writer: W, quiet: &[&str]) -> Result<(), ConfigError>
where
    W: for<'a> tracing_subscriber::fmt::MakeWriter<'a> + Send + Sync + 'static,
{
    let levels = [
        ("error", Level::ERROR),
        ("warn", Level::WARN),
        ("info", Level::INFO),
        ("debug", Level::DEBUG),
        ("trace", Level::TRACE),
    ];
    let level = env.choice("LOG_LEVEL", &levels)?.unwrap_or(Level::INFO);
    let lines = tracing_subscriber::fmt::layer().json().flatten_event(true).with_span_list(false).with_writer(writer);
    let filter = Targets::new().with_default(Level::WARN).with_target("countersign", level);
    let filter = filter.with_targets(quiet.iter().map(|&name| (name, Level::ERROR)));
    // A host program may have installed its own subscriber first, and then that one stays.
    let _ = tracing_subscriber::registry().with(lines).with(filter).try_init();
    Ok(())
}
