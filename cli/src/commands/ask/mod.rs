//! `countersign ask`

mod waiting;

use std::io::Write;
use std::time::Duration;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::input::{Id, Object};
use countersign::internal::base::{Env, tidy};
use serde_json::json;
use tokio::time::timeout;
use waiting::Robot;

use super::exit::Exit;
use super::terminal::plain_json;
use crate::client::Client;

const KEY: &str = "COUNTERSIGN_KEY";
/// For a call that is under way when the signal comes, and for the withdrawal. A job runner kills soon after.
const PATIENCE: Duration = Duration::from_secs(4);

#[derive(clap::Args)]
#[command(after_help = "\
The robot's key comes from COUNTERSIGN_KEY. Progress goes to standard error, and the spent approval to standard \
output, as one line of JSON.

Example:
  countersign ask deploy --target production --param version=1.4.2 && ./deploy.sh

Exit status:
  0    an approval was spent
  1    failed
  2    bad arguments or configuration
  3    rejected
  4    expired
  5    cancelled, or void
  130  interrupted, which withdraws the request")]
pub struct Arguments {
    /// A custom action that has a rule, and that the key may ask for
    action: String,
    /// The id of what it affects
    #[arg(long, value_name = "ID")]
    target: Option<String>,
    /// Anything else that the approvers approve. The value is text. It is shown and audited, so give no secret
    #[arg(long = "param", value_name = "NAME=VALUE")]
    params: Vec<String>,
    /// Why, for the approvers
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// The stack's ApiUrl output
    #[arg(long, env = "COUNTERSIGN_URL")]
    url: String,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let action = Id::parse(&arguments.action).map_err(|problem| ConfigError::new("ACTION", problem))?;
    let body = json!({"action": action, "target": arguments.target, "params": params(&arguments.params)?, "reason": arguments.reason});
    let robot = Robot::new(Client::of_stack(&arguments.url)?.signed_in(&key()?), body);
    let interruption = interruption()?;
    let mut waiting = std::pin::pin!(robot.wait_for_approval());
    tokio::select! {
        // A signal that is there already wins, and its handler is in place before the first call.
        biased;
        () = interruption => {}
        approval = &mut waiting => return Ok(writeln!(std::io::stdout(), "{}", plain_json(&approval?))?),
    }
    // The first call may be making a request, which cannot be withdrawn before its id is known.
    let first_answer = async {
        tokio::select! { biased; () = robot.has_request() => {}, _ = &mut waiting => {} }
    };
    drop(timeout(PATIENCE, first_answer).await);
    let outcome = match timeout(PATIENCE, robot.withdraw()).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(error)) => format!("the request could not be withdrawn: {error:#}"),
        Err(_) => "the request could not be withdrawn in time".to_owned(),
    };
    Err(Exit::with(Exit::INTERRUPTED, format!("interrupted; {outcome}")))
}

fn params(given: &[String]) -> Result<Object, ConfigError> {
    let mut params = Object::new();
    for param in given {
        let parts = param.split_once('=').filter(|(name, _)| !name.is_empty());
        let (name, value) = parts.ok_or_else(|| ConfigError::new("--param", "must be NAME=VALUE"))?;
        if params.insert(name.to_owned(), json!(value)).is_some() {
            return Err(ConfigError::new("--param", format!("names {name} twice")));
        }
    }
    Ok(params)
}

fn key() -> Result<String, ConfigError> {
    let key = tidy(Env::from_process().get(KEY).unwrap_or_default()).to_owned();
    match !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_graphic()) {
        true => Ok(key),
        false => Err(ConfigError::new(KEY, "must be a robot's key, from the console's Keys page")),
    }
}

/// Ctrl-C, or the signal with which a job is stopped.
#[cfg(unix)]
fn interruption() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

#[cfg(not(unix))]
fn interruption() -> Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
