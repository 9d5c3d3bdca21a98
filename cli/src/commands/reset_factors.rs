//! `countersign reset-factors`

use std::io::Write;

use anyhow::Result;
use countersign::internal::operator::Operator;

use super::account::AccountArguments;
use super::terminal::plain;

pub async fn run(arguments: AccountArguments) -> Result<()> {
    let (services, account) = arguments.open().await?;
    let before = Operator(&services).reset_factors(account).await?;
    let email = plain(before.email.as_str());
    let outcome = match before.factors.is_empty() {
        true => format!("{email} has no passkey or authenticator app. Nothing changed."),
        false => {
            format!("Removed the passkeys, authenticator app and recovery codes of {email}. Their sessions have ended.")
        }
    };
    Ok(writeln!(std::io::stdout(), "{outcome}")?)
}
