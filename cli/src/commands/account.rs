//! How an operator's command names one account.

use anyhow::{Context, Result};
use countersign::ConfigError;
use countersign::internal::base::input::{Email, ForeignId, Id, Name};
use countersign::internal::base::tidy;
use countersign::internal::effects::Services;
use countersign::internal::model::{Account, Asker};
use countersign::internal::operator::Operator;

use super::table::Table;

#[derive(clap::Args)]
pub struct AccountArguments {
    /// The account's address or id. With --app, that application's id for its user
    #[arg(value_name = "EMAIL_OR_ID")]
    account: String,
    /// The name of an application's keys. Its users claim no address, so they are not found by one
    #[arg(long, value_name = "NAME")]
    app: Option<String>,
    #[command(flatten)]
    table: Table,
}

impl AccountArguments {
    pub async fn open(&self) -> Result<(Services, Account)> {
        let bad = |problem| ConfigError::new("EMAIL_OR_ID", problem);
        let id = match &self.app {
            Some(app) => {
                let app = Name::parse(app).map_err(|problem| ConfigError::new("--app", problem))?;
                Ok(Asker::named(&app).account_id(&ForeignId::parse(tidy(&self.account)).map_err(bad)?))
            }
            None => match Id::parse(&self.account) {
                Ok(id) if id.as_str().contains('_') => Ok(id),
                _ => Err(Email::parse(&self.account).map_err(bad)?),
            },
        };
        let services = self.table.open().await?;
        let account = match (id, &self.app) {
            (Ok(id), None) => Operator(&services).find_by_id(&id).await?,
            (Ok(id), Some(app)) => {
                Operator(&services).find_by_id(&id).await.with_context(|| format!("cannot find that user of {app}"))?
            }
            (Err(email), _) => Operator(&services).find(&email).await?,
        };
        Ok((services, account))
    }
}
