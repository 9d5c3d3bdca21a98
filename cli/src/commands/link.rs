//! `countersign link`

use std::io::Write;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::{Env, tidy};
use countersign::internal::model::Identity;
use countersign::internal::operator::Operator;

use super::account::AccountArguments;
use super::prompt;
use super::terminal::plain;

#[derive(clap::Args)]
#[command(after_help = "The account's password is removed and its sessions end. Its role, address and factors stay.")]
pub struct Arguments {
    /// Their id at your identity provider: the `sub` of its tokens
    #[arg(long, value_name = "ID")]
    subject: String,
    /// The stack's OidcIssuer. OIDC_ISSUER by default
    #[arg(long, value_name = "URL")]
    issuer: Option<String>,
    /// Go ahead even if the account or the subject is linked already, or people have been signing in through another issuer
    #[arg(long)]
    replace: bool,
    /// Do not ask before removing a password. Without a terminal it never does
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    account: AccountArguments,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let identity = identity(arguments.issuer, &arguments.subject)?;
    let (services, account) = arguments.account.open().await?;
    if account.has_password && account.identity.is_none() {
        let (email, subject) = (&account.email, tidy(&arguments.subject));
        let question = format!("{email} will lose its password, and sign in only as the subject {subject}. Go on?");
        prompt::confirm(arguments.yes, &question)?;
    }
    let before = Operator(&services).link(account, &identity, arguments.replace).await?;
    let email = &before.email;
    let said = match before.identity == Some(identity) {
        true => format!("{email} is linked to that subject already. Nothing changed."),
        false => format!("Linked {email} to {}. It has no password here.", tidy(&arguments.subject)),
    };
    Ok(writeln!(std::io::stdout(), "{}", plain(&said))?)
}

pub(super) fn identity(issuer: Option<String>, subject: &str) -> Result<Identity, ConfigError> {
    let env = Env::from_process();
    let unset = || ConfigError::new("OIDC_ISSUER", "is not set; set it, or pass --issuer, to the stack's OidcIssuer");
    let issuer = issuer.as_deref().or(env.get("OIDC_ISSUER")).ok_or_else(unset)?;
    Identity::new(issuer, tidy(subject)).map_err(|error| ConfigError::new("bad argument:", error))
}
