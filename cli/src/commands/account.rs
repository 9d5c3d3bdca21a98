//! How an operator's command names one account.

use anyhow::{Context, Result, bail, ensure};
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
    #[arg(value_name = "EMAIL_OR_ID", allow_hyphen_values = true)]
    account: String,
    /// The name of an application's keys. Its users claim no address, so they are not found by one
    #[arg(long, value_name = "NAME")]
    app: Option<String>,
    #[command(flatten)]
    table: Table,
}

enum Named {
    Id(Id),
    Address(Email),
}

impl AccountArguments {
    pub async fn open(&self) -> Result<(Services, Account)> {
        let (named, services) = (self.named()?, self.table.open().await?);
        let account = match (named, &self.app) {
            (Named::Id(id), None) => Operator(&services).find_by_id(&id).await?,
            (Named::Id(id), Some(app)) => {
                Operator(&services).find_by_id(&id).await.with_context(|| format!("cannot find that user of {app}"))?
            }
            (Named::Address(email), _) => Operator(&services).find(&email).await?,
        };
        Ok((services, account))
    }

    /// For an account that may have been deleted. An address must have been only one's.
    pub async fn open_id(&self) -> Result<(Services, Id)> {
        let (named, services) = (self.named()?, self.table.open().await?);
        let email = match named {
            Named::Id(id) => return Ok((services, id)),
            Named::Address(email) => email,
        };
        match holders_of(&services, &email).await?.as_slice() {
            [id] => Ok((services, id.clone())),
            ids => {
                let ids = Vec::from_iter(ids.iter().map(Id::as_str)).join(", ");
                bail!("several accounts have or had the address {email}. Give the id of one: {ids}")
            }
        }
    }

    fn named(&self) -> Result<Named, ConfigError> {
        let bad = |problem| ConfigError::new("EMAIL_OR_ID", problem);
        if let Some(app) = &self.app {
            let app = Name::parse(app).map_err(|problem| ConfigError::new("--app", problem))?;
            return Ok(Named::Id(Asker::named(&app).account_id(&ForeignId::parse(tidy(&self.account)).map_err(bad)?)));
        }
        match Id::parse(&self.account) {
            Ok(id) if id.as_str().contains('_') => Ok(Named::Id(id)),
            _ => Email::parse(&self.account).map(Named::Address).map_err(bad),
        }
    }
}

/// At least one, deleted or not.
pub async fn holders_of(services: &Services, email: &Email) -> Result<Vec<Id>> {
    let ids = Operator(services).holders_of(email).await?;
    ensure!(!ids.is_empty(), "no account has or had the address {email}. Someone who was erased is known only by id");
    Ok(Vec::from_iter(ids))
}
