//! Asking the person at the terminal.

use std::io::IsTerminal;

use anyhow::{Result, ensure};
use countersign::ConfigError;

use super::terminal::plain;

/// From a pipe too.
pub fn line(question: &str) -> Result<String> {
    eprint!("{question}");
    let mut line = String::new();
    ensure!(std::io::stdin().read_line(&mut line)? > 0, "standard input ended without an answer");
    Ok(line)
}

/// Fails unless the person agrees. A script, which has no terminal to be asked on, goes ahead.
pub fn confirm(has_agreed: bool, question: &str) -> Result<()> {
    if has_agreed || !std::io::stdin().is_terminal() || !std::io::stderr().is_terminal() {
        return Ok(());
    }
    let answer = line(&format!("{} [y/N] ", plain(question)))?;
    ensure!(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()), "nothing was changed");
    Ok(())
}

/// For a value that `variable` would have given.
pub fn line_for(variable: &str, question: &str) -> Result<String> {
    require_terminal(variable)?;
    line(question)
}

/// `ADMIN_PASSWORD`, or else what is typed unseen.
pub fn password(question: &str) -> Result<String> {
    if let Some(text) = std::env::var("ADMIN_PASSWORD").ok().filter(|text| !text.is_empty()) {
        return Ok(text);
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
