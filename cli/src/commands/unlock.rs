//! `countersign unlock`

use std::io::Write;

use anyhow::Result;
use countersign::internal::model::Status;
use countersign::internal::operator::Operator;

use super::account::AccountArguments;
use super::terminal::plain;

pub async fn run(arguments: AccountArguments) -> Result<()> {
    let (services, account) = arguments.open().await?;
    let account = Operator(&services).unlock(account).await?;
    let caveat = match account.status {
        Status::Active => "",
        Status::Deactivated => " The account is deactivated, and cannot sign in until an admin activates it.",
        Status::Suspended => " The account is suspended, and cannot sign in until an admin activates it.",
    };
    Ok(writeln!(std::io::stdout(), "Unlocked {}.{caveat}", plain(account.email.as_str()))?)
}
