//! How an operator's command names one account.

use countersign::ConfigError;
use countersign::internal::base::input::Email;

use super::table::Table;

#[derive(clap::Args)]
pub struct AccountArguments {
    /// The account's address
    email: String,
    #[command(flatten)]
    pub table: Table,
}

impl AccountArguments {
    pub fn email(&self) -> Result<Email, ConfigError> {
        Email::parse(&self.email).map_err(|problem| ConfigError::new("EMAIL", problem))
    }
}
