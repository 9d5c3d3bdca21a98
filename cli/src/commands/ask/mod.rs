//! `countersign ask`

mod calls;
mod waiting;

use std::pin::{Pin, pin};
use std::time::Duration;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::input::{Id, Object};
use countersign::internal::base::{Env, tidy};
use serde_json::{Value, json};
use tokio::time::timeout;
use waiting::Robot;

use super::exit::Exit;
use super::signals::stop_signal;
use super::terminal::plain_json;
use crate::client::Client;
use crate::output::{print, tell};

const KEY: &str = "COUNTERSIGN_KEY";
/// A signal often comes twice at once, so for this long another changes nothing.
const REPEATED_SIGNALS: Duration = Duration::from_secs(3);
/// API Gateway gives up on a call after this long.
const LONGEST_CALL: Duration = Duration::from_secs(30);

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
  5    cancelled or void, as when its key is revoked
  130  stopped by a signal, which withdraws the request")]
pub struct Arguments {
    /// A custom action that has a rule, and that the key may ask for
    #[arg(allow_hyphen_values = true)]
    action: String,
    /// The id of what it affects
    #[arg(long, value_name = "ID")]
    target: Option<String>,
    /// Anything else that the approvers approve. The value is text. It is shown and audited, unless it is a secret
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
    let signal = stop_signal()?;
    let mut waiting = pin!(robot.wait_for_approval());
    let outcome = tokio::select! {
        // A signal that is there already wins, and its handler is in place before the first call.
        biased;
        () = signal => {
            await_the_first_answer(&robot, waiting).await?;
            return Err(Exit::with(Exit::INTERRUPTED, format!("interrupted; {}", robot.withdraw().await)));
        }
        outcome = &mut waiting => outcome,
    };
    match outcome {
        Ok(approval) => {
            // The approval is spent, so the job must go on whether or not this can be printed.
            if let Err(error) = print(plain_json(&robot.without_secrets(approval).await)) {
                tell(format_args!("The approval is spent, but could not be printed: {error}"));
            }
            Ok(())
        }
        Err(error) => {
            if robot.has_an_open_request() {
                tell(format_args!("The wait has failed; {}.", robot.withdraw().await));
            }
            Err(error)
        }
    }
}

/// The first call may be making a request, which cannot be withdrawn before its id is known.
async fn await_the_first_answer(robot: &Robot, waiting: Pin<&mut impl Future<Output = Result<Value>>>) -> Result<()> {
    let mut first_answer = pin!(async {
        tokio::select! { biased; () = robot.first_answer() => {}, _ = waiting => {} }
    });
    if timeout(REPEATED_SIGNALS, &mut first_answer).await.is_err() {
        let next_signal = stop_signal()?;
        tell("Waiting for the first answer, to withdraw its request. Another signal ends this at once.");
        tokio::select! { _ = timeout(LONGEST_CALL, first_answer) => {}, () = next_signal => {} }
    }
    Ok(())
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
