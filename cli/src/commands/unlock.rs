//! `countersign unlock`

use std::io::Write;

use anyhow::Result;
use countersign::ConfigError;
use countersign::account::Status;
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
    let account = Operator(&arguments.table.open().await?).unlock(&email).await?;
    let caveat = match account.status {
        Status::Active => "",
        Status::Deactivated => " The account is deactivated, and cannot sign in until an admin activates it.",
        Status::Suspended => " The account is suspended, and cannot sign in until an admin activates it.",
    };
    Ok(writeln!(std::io::stdout(), "Unlocked {}.{caveat}", plain(account.email.as_str()))?)
}
