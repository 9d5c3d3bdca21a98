//! Asking with a robot's key, watching the request, and spending it.

use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use countersign::ConfigError;
use countersign::internal::base::{Clock, Code, MINUTE, Timestamp};
use serde_json::{Value, json};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use super::calls::{Call, FIRST_PAUSE, LONGEST_PAUSE, retry_after};
use crate::client::{Answer, Client};
use crate::commands::described::{addresses, quorum, show, text};
use crate::commands::exit::Exit;
use crate::output::tell;

const MAY_BE_OPEN: &str = "a request may have been made, which the same command would find";
/// Before there is a request, a failure is more likely to be a wrong address than a dropped connection.
const SECONDS_TO_REACH: i64 = 8;
/// A job runner kills the process about ten seconds after its first signal.
const TIME_TO_WITHDRAW: Duration = Duration::from_secs(8);

pub struct Robot {
    client: Client,
    body: Value,
    /// As it was last seen. It is null until an answer has shown it.
    request: watch::Sender<Value>,
}

impl Robot {
    pub fn new(client: Client, body: Value) -> Self {
        Self { client, body, request: watch::Sender::new(Value::Null) }
    }

    /// Gives the answer of the call that spent an approval of exactly this intent.
    pub async fn wait_for_approval(&self) -> Result<Value> {
        let answer = Call::Ask(&self.body).make(&self.client, soon()).await;
        let answer = answer.map_err(|error| anyhow!("{error:#}; {MAY_BE_OPEN}"))?;
        if answer.body["error"] != Code::ApprovalRequired.name() {
            return self.approval_in(answer);
        }
        let mut request = answer.body["request"].clone();
        let id = request["id"].as_str().context("the answer names no request")?.to_owned();
        self.request.send_replace(request.clone());
        show(&request);
        let until = text(&request["expiresAt"]);
        tell(format_args!("Waiting for {}, until {until}. Ctrl-C withdraws the request.", quorum(&request)));

        let mut pause = FIRST_PAUSE.max(retry_after(&answer));
        let mut votes_seen = 0;
        while request["status"] == "pending" {
            sleep(pause).await;
            pause = LONGEST_PAUSE.min(pause.mul_f32(1.1));
            request = self.follow_up(Call::Watch(&id)).await?.success()?;
            self.request.send_replace(request.clone());
            for vote in request["votes"].as_array().into_iter().flatten().skip(votes_seen) {
                tell(format_args!("{} voted {} it.", text(&vote["email"]), text(&vote["vote"])));
                votes_seen += 1;
            }
        }
        if request["status"] != "approved" {
            return Err(ended(&request));
        }
        let mut body = self.body.clone();
        body["requestId"] = json!(id);
        self.approval_in(self.follow_up(Call::Spend(&body)).await?)
    }

    /// The approval repeats the params as they were sent, and a job's log must not get a secret. So it takes those of
    /// the request, in which the stack has concealed each one, or else null.
    pub async fn without_secrets(&self, mut approval: Value) -> Value {
        let mut request = self.request.borrow().clone();
        if request.is_null() {
            let watched =
                Call::Watch(approval["requestId"].as_str().unwrap_or_default()).make(&self.client, soon()).await;
            request = watched.map(|answer| answer.body).unwrap_or_default();
        }
        approval["params"] = request["params"].take();
        approval
    }

    /// Completes once an answer has shown the request.
    pub async fn first_answer(&self) {
        drop(self.request.subscribe().wait_for(|request| !request.is_null()).await);
    }

    pub fn has_an_open_request(&self) -> bool {
        matches!(self.request.borrow()["status"].as_str(), Some("pending" | "approved"))
    }

    /// Says what has become of the request.
    pub async fn withdraw(&self) -> String {
        let Some(id) = self.request.borrow()["id"].as_str().map(str::to_owned) else { return MAY_BE_OPEN.to_owned() };
        match timeout(TIME_TO_WITHDRAW, Call::Withdraw(&id).make(&self.client, soon())).await {
            Ok(Ok(answer)) if answer.body["error"] == Code::RequestClosed.name() => {
                format!("the request is {} already", text(&answer.body["request"]["status"]))
            }
            Ok(answer) => match answer.and_then(Answer::success) {
                Ok(_) => "the request is withdrawn".to_owned(),
                Err(error) => format!("the request could not be withdrawn: {error:#}"),
            },
            Err(_) => "the request could not be withdrawn in time".to_owned(),
        }
    }

    /// Makes a call about the request, for as long as that lives.
    async fn follow_up(&self, call: Call<'_>) -> Result<Answer> {
        let deadline = end_of(&self.request.borrow());
        let answer = call.make(&self.client, deadline).await?;
        if answer.body["error"] == Code::Unauthorized.name() {
            // The key was good when it made the request, and revoking a key cancels its requests.
            let cancelled = json!({"status": "cancelled", "cause": "key_revoked"});
            self.request.send_replace(cancelled.clone());
            return Err(ended(&cancelled));
        }
        if answer.body["request"].is_object() {
            self.request.send_replace(answer.body["request"].clone());
        }
        Ok(answer)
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
        let approval = answer.body;
        let id = self.request.borrow()["id"].clone();
        let voters = approval["approvedBy"].as_array().filter(|voters| !voters.is_empty());
        let is_ours = ["action", "target", "params"].iter().all(|part| approval[part] == self.body[part])
            && (id.is_null() || approval["requestId"] == id);
        ensure!(is_ours && voters.is_some(), "the answer is no approval of this action; check the address");
        tell(format_args!("Approved by {}.", addresses(voters.into_iter().flatten())));
        Ok(approval)
    }
}

fn soon() -> Timestamp {
    Clock::default().now().plus(SECONDS_TO_REACH)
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
