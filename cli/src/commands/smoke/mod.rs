//! `countersign smoke`

mod checks;
mod trial;

use anyhow::{Result, anyhow, ensure};
use countersign::ConfigError;
use countersign::input::Email;

use super::plain;
use super::table::Table;
use crate::client::Client;
use trial::Trial;

const AFTER_HELP: &str = "\
It makes throw-away accounts in the table, a super admin among them, and removes them at the end.
Their audit records stay. Its nineteen refused replays raise the alarm for invalid tokens.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    /// The stack's ApiUrl output, or your own domain in front of it
    url: String,
    #[command(flatten)]
    table: Table,
    /// Also send a mail to this address, which must have no account
    #[arg(long, value_name = "EMAIL")]
    mail_to: Option<String>,
    /// Also fail six re-authentications, which raises that alarm
    #[arg(long)]
    alarm: bool,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let url = arguments.url.trim();
    let is_local = |url: &reqwest::Url| matches!(url.host_str(), Some("localhost" | "127.0.0.1"));
    if !reqwest::Url::parse(url).is_ok_and(|url| url.scheme() == "https" || url.scheme() == "http" && is_local(&url)) {
        return Err(ConfigError::new("URL", "must begin with https://, or be a local `dev`").into());
    }
    let mail_to = arguments.mail_to.as_deref().map(Email::parse).transpose();
    let mail_to = mail_to.map_err(|problem| ConfigError::new("--mail-to", problem))?;
    let services = arguments.table.open().await?;
    let trial = Trial::new(&services, Client::new(url)?);
    let failures = tokio::select! {
        failures = checks::all(&trial, mail_to, arguments.alarm) => failures,
        _ = tokio::signal::ctrl_c() => Err(anyhow!("interrupted")),
    };
    let removed = report("The throw-away accounts are removed", trial.clean_up().await);
    let failures = failures? + usize::from(!removed);
    ensure!(failures == 0, "{failures} of the checks failed");
    Ok(())
}

/// Prints one check's line, and says whether it passed.
fn report(title: &str, outcome: Result<String>) -> bool {
    match &outcome {
        Ok(note) if note.is_empty() => println!("ok    {title}"),
        Ok(note) => println!("ok    {title}: {note}"),
        Err(error) => println!("FAIL  {title}: {}", plain(&format!("{error:#}"))),
    }
    outcome.is_ok()
}
