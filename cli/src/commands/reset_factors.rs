//! `countersign reset-factors`

use std::io::Write;

use anyhow::Result;
use countersign::ConfigError;
use countersign::input::Email;
use countersign::operator::Operator;

use super::plain;
use super::table::Table;

#[derive(clap::Args)]
pub struct Arguments {
    /// The account's address
    email: String,
    #[command(flatten)]
    table: Table,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let email = Email::parse(&arguments.email).map_err(|problem| ConfigError::new("EMAIL", problem))?;
    let before = Operator(&arguments.table.open().await?).reset_factors(&email).await?;
    let email = plain(before.email.as_str());
    let outcome = match before.factors.is_empty() {
        true => format!("{email} has no passkey or authenticator app. Nothing changed."),
        false => format!("Removed the passkeys, authenticator app and recovery codes of {email}."),
    };
    Ok(writeln!(std::io::stdout(), "{outcome}")?)
}
