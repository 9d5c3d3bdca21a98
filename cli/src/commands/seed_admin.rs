//! `countersign seed-admin`

use anyhow::{Result, ensure};
use countersign::ConfigError;
use countersign::internal::base::input::{Email, Name, Password};
use countersign::internal::model::{Account, PasswordHash, Role};
use countersign::internal::operator::Operator;

use super::link::identity;
use super::prompt;
use super::table::Table;
use crate::output::print;

const ALREADY_SEEDED: &str = "This table already has its first super admin. Nothing changed.";

#[derive(clap::Args)]
#[command(after_help = "The password comes from ADMIN_PASSWORD or a prompt, so that it stays out of the process list.")]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
    /// Asked for if it is not given
    #[arg(long, env = "ADMIN_EMAIL")]
    email: Option<String>,
    /// The name to show
    #[arg(long)]
    name: Option<String>,
    /// Their id at your identity provider. They then sign in there, and have no password here
    #[arg(long, value_name = "ID")]
    subject: Option<String>,
    /// The stack's OidcIssuer. OIDC_ISSUER by default
    #[arg(long, value_name = "URL", requires = "subject")]
    issuer: Option<String>,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let identity = arguments.subject.map(|subject| identity(arguments.issuer, &subject)).transpose()?;
    let services = arguments.table.open().await?;
    let operator = Operator(&services);
    let email = match arguments.email {
        Some(email) => email,
        None => prompt::line_for("ADMIN_EMAIL", "Email address: ")?,
    };
    let email = Email::parse(&email).map_err(|problem| ConfigError::new("ADMIN_EMAIL", problem))?;
    if operator.is_seeded().await? {
        return Ok(print(ALREADY_SEEDED)?);
    }
    let name = arguments.name.map(|name| Name::from_field("--name", &name)).transpose()?;
    let hash = match identity {
        Some(_) => None,
        None => Some(PasswordHash::choose("ADMIN_PASSWORD", &password()?, &email).await?),
    };
    let mut account = Account::new(email.clone(), name, Role::super_admin(), services.clock.now());
    account.identity = identity;
    if operator.seed_admin(account, hash).await? {
        print(format_args!("Created the super admin {email}."))?;
    } else {
        print(ALREADY_SEEDED)?;
    }
    Ok(())
}

fn password() -> Result<Password> {
    let text = prompt::password("Password: ")?;
    ensure!(text == prompt::password("Password again: ")?, "the two passwords differ");
    Ok(Password::try_from(text).map_err(|problem| ConfigError::new("ADMIN_PASSWORD", problem))?)
}
