//! The demo's second half: a robot asks, and a person approves.

use std::io::Write;

use anstream::stdout;
use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::steps::{Demo, note, text};
use crate::client::Client;
use crate::commands::described::{addresses, quorum};
use crate::local::{ROBOT_ACTION, Stack, add_approvals};

const APPROVER: &str = "ops@example.com";
const GUARD: &str = "/api/guard";

pub async fn show(demo: &mut Demo, stack: &Stack) -> Result<()> {
    let anyone = Client::new(&stack.url)?;
    let robot = anyone.signed_in(add_approvals(&stack.services).await?.expose());
    writeln!(stdout(), "\nNow {ROBOT_ACTION} has a rule, and a deployment job has a robot's key.")?;

    let ask = json!({"action": ROBOT_ACTION, "target": "production", "params": {"version": "1.4.2"}, "reason": "All tests passed"});
    demo.client = robot.clone();
    let request = demo.post("The robot asks to deploy", GUARD, ask.clone(), 403).await?.body["request"].take();
    note(&format!("waiting for {}", quorum(&request)))?;

    let mail = of_approver(&anyone, "/dev/mail", "to").await?;
    let link = text(&mail["text"]).split_whitespace().find(|word| word.contains("/approve/"));
    let (_, ticket) = link.and_then(|link| link.split_once('#')).context("the approver's mail has no link")?;
    demo.client = anyone.signed_in(ticket);
    let approve = format!("/api/requests/{}/approve", text(&request["id"]));
    demo.post(&format!("{APPROVER} approves with only the link in their mail"), &approve, json!({}), 401).await?;
    note(&format!("{} asks: {}", text(&request["askedBy"]), text(&request["summary"])))?;
    note(&format!("the reason: {}", text(&request["shownReason"])))?;

    let code = json!({"totp": of_approver(&anyone, "/dev/authenticators", "email").await?["code"]});
    let issued = demo
        .post("They give the code of their authenticator app", "/api/auth-client/reauth/confirm", code, 200)
        .await?;
    let voted = demo
        .post("They approve with the token", &approve, json!({"reauthToken": issued.field("reauthToken")?}), 200)
        .await?;
    note(&format!("the request is {}", voted.field("status")?))?;

    demo.client = robot;
    let spent = demo.post("The robot asks again", GUARD, ask.clone(), 200).await?;
    note(&format!(
        "spent the approval of {}, and may deploy",
        addresses(spent.body["approvedBy"].as_array().into_iter().flatten())
    ))?;
    demo.post("It asks a third time", GUARD, ask, 403).await?;
    note("an approval works once, so this is a new request")
}

/// The first item of a list whose `field` is the approver's address.
async fn of_approver(client: &Client, path: &str, field: &str) -> Result<Value> {
    let list = client.get(path).await?.success()?;
    let item = list["items"].as_array().into_iter().flatten().find(|item| item[field] == APPROVER);
    item.cloned().with_context(|| format!("{path} has nothing of {APPROVER}"))
}
