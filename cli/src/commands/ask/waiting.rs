//! Asking with a robot's key, watching the request, and spending it.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use countersign::ConfigError;
use countersign::internal::base::{Clock, MINUTE, Timestamp};
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::sleep;

use crate::client::{Answer, Client};
use crate::commands::described::{addresses, quorum, show, text};
use crate::commands::exit::Exit;

const GUARD: &str = "/api/guard";
const MAY_BE_OPEN: &str = "a request may have been made, which the same command would find";
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// A week's wait then costs some 60,000 calls.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);
/// Before there is a request, a failure is more likely to be a wrong address than a dropped connection.
const SECONDS_TO_REACH: i64 = 8;

pub struct Robot {
    client: Client,
    body: Value,
    request_id: watch::Sender<Option<String>>,
}

impl Robot {
    pub fn new(client: Client, body: Value) -> Self {
        Self { client, body, request_id: watch::Sender::new(None) }
    }

    /// Gives the answer of the call that spent an approval of exactly this intent.
    pub async fn wait_for_approval(&self) -> Result<Value> {
        let soon = Clock::default().now().plus(SECONDS_TO_REACH);
        let answer = self
            .persistently("POST", GUARD, &self.body, soon)
            .await
            .map_err(|error| anyhow!("{error:#}; {MAY_BE_OPEN}"))?;
        if answer.body["error"] != "approval_required" {
            return self.approval_in(answer);
        }
        let mut request = answer.body["request"].clone();
        let id = request["id"].as_str().context("the answer names no request")?.to_owned();
        self.request_id.send_replace(Some(id.clone()));
        show(&request);
        eprintln!(
            "Waiting for {}, until {}. Ctrl-C withdraws the request.",
            quorum(&request),
            text(&request["expiresAt"])
        );

        let (path, mut pause, mut votes_seen) = (format!("/api/requests/{id}"), FIRST_PAUSE, 0);
        while request["status"] == "pending" {
            sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause.mul_f32(1.1));
            request = self.persistently("GET", &path, &Value::Null, end_of(&request)).await?.success()?;
            for vote in request["votes"].as_array().into_iter().flatten().skip(votes_seen) {
                eprintln!("{} voted {} it.", text(&vote["email"]), text(&vote["vote"]));
                votes_seen += 1;
            }
        }
        if request["status"] != "approved" {
            return Err(ended(&request));
        }
        let mut body = self.body.clone();
        body["requestId"] = json!(id);
        self.approval_in(self.persistently("POST", GUARD, &body, end_of(&request)).await?)
    }

    pub async fn has_request(&self) {
        drop(self.request_id.subscribe().wait_for(Option::is_some).await);
    }

    /// Says what has become of the request.
    pub async fn withdraw(&self) -> Result<String> {
        let Some(id) = self.request_id.borrow().clone() else { return Ok(MAY_BE_OPEN.to_owned()) };
        let soon = Clock::default().now().plus(SECONDS_TO_REACH);
        match self.persistently("POST", &format!("/api/requests/{id}/cancel"), &Value::Null, soon).await? {
            answer if answer.body["error"] == "request_closed" => {
                Ok(format!("the request is {} already", text(&answer.body["request"]["status"])))
            }
            answer => answer.success().map(|_| "the request is withdrawn".to_owned()),
        }
    }

    /// Repeats a call that got no answer, or a server's error, until `deadline`. Each of ours is safe to repeat.
    async fn persistently(&self, method: &str, path: &str, body: &Value, deadline: Timestamp) -> Result<Answer> {
        let bytes = if body.is_null() { Vec::new() } else { body.to_string().into_bytes() };
        let mut pause = FIRST_PAUSE;
        loop {
            let trouble = match self.client.send(method, path, bytes.clone()).await {
                // A 429 without a code of ours is the gateway's throttle.
                Ok(answer) if answer.status >= 500 || answer.status == 429 && answer.body["error"].is_null() => {
                    anyhow!("{} answered {} {}", self.client.url, answer.status, text(&answer.body["message"]))
                }
                Ok(answer) => return Ok(answer),
                Err(error) => error,
            };
            if Clock::default().now() >= deadline {
                return Err(trouble);
            }
            if pause == FIRST_PAUSE {
                eprintln!("{trouble}. Trying again.");
            }
            sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause.mul_f32(1.5));
        }
    }

    fn approval_in(&self, answer: Answer) -> Result<Value> {
        match (answer.status, &answer.body["request"]) {
            (200, _) => {}
            (400, _) if text(&answer.body["message"]).starts_with("`user`") => {
                bail!(ConfigError::new("COUNTERSIGN_KEY", "is an application's key; make one of the kind robot"))
            }
            (400, _) => {
                bail!(ConfigError::new("the request", format!("was refused: {}", text(&answer.body["message"]))))
            }
            (_, Value::Null) => {
                bail!("{}", answer.success().err().map_or("no approval came".to_owned(), |error| error.to_string()))
            }
            (_, request) => return Err(ended(request)),
        }
        let (approval, id) = (answer.body, self.request_id.borrow().clone());
        let voters = approval["approvedBy"].as_array().filter(|voters| !voters.is_empty());
        let is_ours = ["action", "target", "params"].iter().all(|part| approval[part] == self.body[part])
            && id.is_none_or(|id| approval["requestId"] == id);
        ensure!(is_ours && voters.is_some(), "the answer is no approval of this action; check the address");
        eprintln!("Approved by {}.", addresses(voters.into_iter().flatten()));
        Ok(approval)
    }
}

/// A little later, since this machine's clock may be fast.
fn end_of(request: &Value) -> Timestamp {
    let now = Clock::default().now();
    request["expiresAt"].as_str().and_then(Timestamp::parse).map_or(now, |end| end.max(now)).plus(MINUTE)
}

fn ended(request: &Value) -> anyhow::Error {
    match request["status"].as_str().unwrap_or_default() {
        "rejected" => {
            let against = request["votes"].as_array().into_iter().flatten().filter(|vote| vote["vote"] == "against");
            let until = text(&request["expiresAt"]);
            Exit::with(
                Exit::REJECTED,
                format!("rejected by {}; it can be asked for again at {until}", addresses(against)),
            )
        }
        "expired" => Exit::with(Exit::EXPIRED, "the request expired"),
        "cancelled" => Exit::with(Exit::CANCELLED, format!("the request was cancelled ({})", text(&request["cause"]))),
        // Two jobs that ask for the same share one request, and only one of them may go on.
        "used" => anyhow!("the approval is spent, by another job or by a call whose answer was lost; ask again"),
        _ => anyhow!("the answer is not Countersign's; check the address"),
    }
}
