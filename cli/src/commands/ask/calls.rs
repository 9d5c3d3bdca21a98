//! The calls that a robot makes, and which answers are worth another try. Each call is safe to repeat.

use std::time::Duration;

use anyhow::{Result, anyhow};
use countersign::internal::base::{Clock, Code, Timestamp};
use serde_json::Value;
use tokio::time::sleep;

use crate::client::{Answer, Client};
use crate::commands::described::text;
use crate::output::tell;

pub const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// A week's wait then costs some 60,000 calls.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(10);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(300);

/// The errors with which Countersign gives its last word. Any other passes, or comes from something in between.
const FINAL_ERRORS: [Code; 9] = [
    Code::InvalidRequest,
    Code::Unauthorized,
    Code::Forbidden,
    Code::NotFound,
    Code::PayloadTooLarge,
    Code::ApproversMissing,
    Code::ApprovalRequired,
    Code::ApprovalRejected,
    Code::RequestClosed,
];

#[derive(Clone, Copy)]
pub enum Call<'a> {
    /// With the intent.
    Ask(&'a Value),
    /// With the intent and its `requestId`.
    Spend(&'a Value),
    /// These two have the request's id.
    Watch(&'a str),
    Withdraw(&'a str),
}

impl Call<'_> {
    /// Repeats the call until Countersign itself has answered it, or else until `deadline`.
    pub async fn make(self, client: &Client, deadline: Timestamp) -> Result<Answer> {
        let mut pause = FIRST_PAUSE;
        loop {
            let (trouble, wanted_pause) = match self.send(client).await {
                Ok(answer) if self.is_settled_by(&answer) => return Ok(answer),
                Ok(answer) => (trouble_with(client, &answer), retry_after(&answer)),
                Err(error) => (error, Duration::ZERO),
            };
            if Clock::default().now() >= deadline {
                return Err(trouble);
            }
            if pause == FIRST_PAUSE {
                tell(format_args!("{trouble}. Trying again."));
            }
            // A process that is being stopped has only seconds left.
            let is_urgent = matches!(self, Self::Withdraw(_));
            sleep(if is_urgent { pause } else { pause.max(wanted_pause) }).await;
            pause = LONGEST_PAUSE.min(pause.mul_f32(1.5));
        }
    }

    async fn send(self, client: &Client) -> Result<Answer> {
        match self {
            Self::Ask(body) | Self::Spend(body) => client.post("/api/guard", body.clone()).await,
            Self::Watch(id) => client.get(&format!("/api/requests/{id}")).await,
            Self::Withdraw(id) => client.send("POST", &format!("/api/requests/{id}/cancel"), Vec::new()).await,
        }
    }

    fn is_settled_by(self, answer: &Answer) -> bool {
        let has_error = |code: Code| answer.body["error"] == code.name() && answer.body["requestId"].is_string();
        if FINAL_ERRORS.into_iter().any(has_error) {
            return true;
        }
        let is_success = answer.status == 200;
        match self {
            // Neither a wrong address nor too many requests is cured by asking again.
            Self::Ask(_) if (300..400).contains(&answer.status) || has_error(Code::TooManyAttempts) => true,
            Self::Ask(_) | Self::Spend(_) => is_success && answer.body["requestId"].is_string(),
            Self::Watch(id) | Self::Withdraw(id) => is_success && answer.body["id"] == id,
        }
    }
}

/// How long the answer asks us to wait. `Retry-After` holds seconds or a date.
pub fn retry_after(answer: &Answer) -> Duration {
    let header = answer.headers.get("retry-after").and_then(|value| value.to_str().ok()).unwrap_or_default();
    let until_the_date = || {
        let date = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(header).ok()?;
        Duration::try_from(date.duration_since(jiff::Timestamp::now())).ok()
    };
    let wanted = header.parse().ok().map(Duration::from_secs).or_else(until_the_date);
    wanted.unwrap_or_default().min(LONGEST_RETRY_AFTER)
}

fn trouble_with(client: &Client, answer: &Answer) -> anyhow::Error {
    if answer.body["message"].is_string() {
        anyhow!("{} answered {} {}", client.url, answer.status, text(&answer.body["message"]).trim_end_matches('.'))
    } else {
        anyhow!("the answer of {}, with status {}, is not Countersign's", client.url, answer.status)
    }
}
