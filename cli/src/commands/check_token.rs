//! `countersign check-token`

use std::io::{IsTerminal, Read};

use anyhow::{Context, Result, ensure};
use countersign::ConfigError;
use countersign::internal::base::{Env, Secret, tidy};
use countersign::internal::operator::{Advice, Findings, TokenCheck};
use countersign::internal::platform::Aws;

use super::table::Table;
use super::terminal::plain;
use crate::encoding::Decoding;
use crate::output::print;

/// API Gateway takes far less in a header.
const MAX_BYTES: u64 = 64 * 1024;

#[derive(clap::Args)]
#[command(
    after_help = "The token comes on standard input, and is never printed. Each option's default is its variable.\n\
    With a table, it also finds the account there. Nothing is written."
)]
pub struct Arguments {
    /// OIDC_ISSUER
    #[arg(long, value_name = "URL")]
    issuer: Option<String>,
    /// OIDC_AUDIENCES
    #[arg(long, value_name = "LIST", alias = "audience")]
    audiences: Option<String>,
    /// OIDC_JWKS_URL
    #[arg(long, value_name = "URL")]
    jwks_url: Option<String>,
    /// OIDC_ALGORITHM
    #[arg(long, value_name = "NAME")]
    algorithm: Option<String>,
    /// OIDC_TRUST_EMAIL=true
    #[arg(long)]
    trust_email: bool,
    /// OIDC_EMAIL_CLAIM
    #[arg(long, value_name = "CLAIM")]
    email_claim: Option<String>,
    /// OIDC_SESSION_CLAIM
    #[arg(long, value_name = "CLAIM")]
    session_claim: Option<String>,
    #[command(flatten)]
    decoding: Decoding,
    #[command(flatten)]
    table: Table,
    /// Taken only to be refused here, because the parser's own refusal would quote a token.
    #[arg(hide = true)]
    stray: Vec<String>,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    if !arguments.stray.is_empty() {
        return Err(ConfigError::new("check-token", "takes the token on standard input, and not as an argument").into());
    }
    let mut env = Env::from_process();
    for (variable, value) in [
        ("OIDC_ISSUER", arguments.issuer),
        ("OIDC_AUDIENCES", arguments.audiences),
        ("OIDC_JWKS_URL", arguments.jwks_url),
        ("OIDC_ALGORITHM", arguments.algorithm),
        ("OIDC_TRUST_EMAIL", arguments.trust_email.then(|| "true".to_owned())),
        ("OIDC_EMAIL_CLAIM", arguments.email_claim),
        ("OIDC_SESSION_CLAIM", arguments.session_claim),
    ] {
        value.into_iter().for_each(|value| env.set(variable, value));
    }
    let token = read_token(arguments.decoding)?;
    let aws = match env.get("CLERK_SECRET_KEY_SECRET_ARN") {
        Some(_) => Some(Aws::from_default_chain(&env).await?),
        None => None,
    };
    let check = TokenCheck::new(&env, aws.as_ref(), &token)?.context(
        "that is not a signed JWT, which has three parts with dots between them. Opaque and encrypted tokens are not \
         accepted; try the ID token",
    )?;
    let table = if arguments.table.is_named() { Some(arguments.table.open().await?) } else { None };
    let findings = check.run(table.as_ref()).await?;
    for line in lines(&findings) {
        print(plain(&line))?;
    }
    ensure!(findings.refusal.is_none(), "the token would be refused");
    Ok(())
}

/// As it is copied from a header, from JSON or from a narrow window, or as PowerShell saves it.
fn read_token(decoding: Decoding) -> Result<Secret> {
    let text = if std::io::stdin().is_terminal() {
        rpassword::prompt_password("Paste the token, which will not be shown: ")?
    } else {
        let text = decoding.reader(std::io::stdin().take(MAX_BYTES));
        std::io::read_to_string(text).context("cannot read the token from standard input")?
    };
    let words = text.split(|mark: char| mark.is_whitespace() || "\"'“”‘’`,;".contains(mark)).map(tidy);
    let is_label = |word: &&str| word.is_empty() || word.ends_with(':') || word.eq_ignore_ascii_case("bearer");
    let token: String = words.skip_while(is_label).collect();
    ensure!(!token.is_empty(), "standard input holds no token");
    Ok(Secret::new(token))
}

fn lines(Findings { refusal, account, address, session, advice }: &Findings) -> Vec<String> {
    let mut lines =
        vec![format!("Accepted: {}", refusal.as_ref().map_or("yes".to_owned(), |why| format!("no. {why}")))];
    lines.extend(account.as_ref().map(|account| format!("Account:  {account}")));
    lines.push(match address {
        Ok(email) => format!("Address:  {email}"),
        Err(why) => format!("Address:  none, because {why}. No code can be mailed"),
    });
    lines.push(format!("Session:  {session}"));
    for Advice { setting, reason } in advice {
        lines.push(String::new());
        lines.extend(
            setting.as_ref().map(|(name, value)| format!("Set {name}={value} (parameter {})", parameter(name))),
        );
        lines.push(format!("{}{reason}", if setting.is_some() { "  " } else { "" }));
    }
    lines
}

/// `OIDC_JWKS_URL` becomes `OidcJwksUrl`.
fn parameter(variable: &str) -> String {
    variable
        .split('_')
        .filter_map(|word| word.split_at_checked(1))
        .map(|(first, rest)| first.to_owned() + &rest.to_lowercase())
        .collect()
}
