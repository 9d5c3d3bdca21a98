//! `countersign smoke`

mod browser;
mod checks;
mod pages;
mod report;
mod trial;

use anyhow::{Result, anyhow, ensure};
use countersign::ConfigError;
use countersign::internal::base::input::Email;

use super::signals::stop_signal;
use super::table::Table;
use crate::client::Client;
use pages::{is_local, parse_origin};
use report::Report;
use trial::Trial;

const AFTER_HELP: &str = "\
It makes throw-away accounts in the table, a super admin among them, and removes them at the end,
with any that a killed run has left. Their audit records stay. Its nineteen refused replays raise the alarm for invalid tokens.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    /// The stack's ApiUrl output, or your own domain in front of it
    url: String,
    #[command(flatten)]
    table: Table,
    /// A page of yours on which CORS, cookies and passkeys must all work. May be repeated
    #[arg(long, value_name = "URL")]
    origin: Vec<String>,
    /// Also send a mail to this address, which must have no account
    #[arg(long, value_name = "EMAIL")]
    mail_to: Option<String>,
    /// Also fail six re-authentications, which raises that alarm
    #[arg(long)]
    alarm: bool,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let url = arguments.url.trim();
    if !reqwest::Url::parse(url).is_ok_and(|url| url.scheme() == "https" || url.scheme() == "http" && is_local(&url)) {
        return Err(ConfigError::new("URL", "must begin with https://, or be a local `dev`").into());
    }
    let mail_to = arguments.mail_to.as_deref().map(Email::parse).transpose();
    let mail_to = mail_to.map_err(|problem| ConfigError::new("--mail-to", problem))?;
    let origins: Vec<_> = arguments.origin.iter().map(|text| parse_origin(text)).collect::<Result<_, _>>()?;
    let services = arguments.table.open().await?;
    let (trial, report) = (Trial::new(&services, Client::new(url)?), Report::default());
    let signal = stop_signal()?;
    if let Err(error) = trial.adopt_leftovers().await {
        report.warn(&format!("cannot look for the accounts of a run that was killed: {error:#}"));
    }
    let finished = tokio::select! {
        finished = checks::all(&trial, &origins, mail_to, arguments.alarm, &report) => finished,
        () = signal => Err(anyhow!("interrupted")),
    };
    report.check("The throw-away accounts are removed", trial.clean_up().await);
    finished?;
    ensure!(report.failures() == 0, "{} of the checks failed", report.failures());
    Ok(())
}
