//! Asking the person at the terminal.

use std::io::IsTerminal;

use anyhow::{Context, Result, ensure};
use countersign::ConfigError;

use super::terminal::plain;
use crate::output::tell_in_part;

/// From a pipe too.
pub fn line(question: &str) -> Result<String> {
    tell_in_part(question);
    let mut line = String::new();
    let length = std::io::stdin().read_line(&mut line).context("cannot read the answer from standard input")?;
    ensure!(length > 0, "standard input ended without an answer");
    Ok(line)
}

/// Fails unless the person agrees. A script, which has no terminal to be asked on, goes ahead.
pub fn confirm(has_agreed: bool, question: &str) -> Result<()> {
    if has_agreed || !can_ask() {
        return Ok(());
    }
    let answer = line(&format!("{} [y/N] ", plain(question)))?;
    ensure!(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()), "nothing was changed");
    Ok(())
}

pub fn can_ask() -> bool {
    std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

/// For a value that `variable` would have given.
pub fn line_for(variable: &str, question: &str) -> Result<String> {
    require_terminal(variable)?;
    line(question)
}

/// `ADMIN_PASSWORD`, or else what is typed unseen.
pub fn password(question: &str) -> Result<String> {
    if let Some(bytes) = std::env::var_os("ADMIN_PASSWORD").filter(|bytes| !bytes.is_empty()) {
        return Ok(bytes.into_string().map_err(|_| ConfigError::new("ADMIN_PASSWORD", "is not valid UTF-8"))?);
    }
    require_terminal("ADMIN_PASSWORD")?;
    Ok(rpassword::prompt_password(question)?)
}

fn require_terminal(variable: &str) -> Result<(), ConfigError> {
    match std::io::stdin().is_terminal() {
        true => Ok(()),
        false => Err(ConfigError::new(variable, "is not set, and there is no terminal to ask on")),
    }
}
