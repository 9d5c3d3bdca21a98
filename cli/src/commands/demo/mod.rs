//! `countersign demo`: the main job, over real HTTP. It fails if any answer is not the expected one.

mod robot;
mod steps;

use std::io::Write;

use anstream::stdout;
use anyhow::Result;
use serde_json::json;
use steps::{Demo, note, text};

use crate::client::{Client, intent_of};
use crate::local::{DEMO_PASSWORD, Database, Options, Stack};

pub async fn run() -> Result<()> {
    let database = Database::in_memory().await?;
    let stack = Stack::start(Options::new(&database)).await?;
    stack.add_demo_data().await?;
    writeln!(stdout(), "Countersign is running at {}, on an in-memory table.", stack.url)?;
    let mut demo = Demo::new(Client::new(&stack.url)?);

    let credentials = json!({"email": "admin@example.com", "password": DEMO_PASSWORD});
    let signed_in = demo.post("Sign in as an admin", "/api/v1/auth/login", credentials, 200).await?;
    demo.client = demo.client.signed_in(&signed_in.field("accessToken")?);
    note(&format!("signed in as {}", text(&signed_in.body["admin"]["email"])))?;

    let refused = demo
        .post("Delete a user with only the session", "/api/admin/delete-user", json!({"userId": "usr_sam"}), 401)
        .await?;
    let challenge = &refused.body["challenge"];
    note(&format!("to approve: {}", text(&challenge["summary"])))?;

    let proof = |password| {
        let mut proof = intent_of(challenge);
        proof["password"] = json!(password);
        proof
    };
    demo.post("Re-authenticate with a wrong password", "/api/admin/reauth", proof("not the password"), 401).await?;
    let issued =
        demo.post("Re-authenticate with the right password", "/api/admin/reauth", proof(DEMO_PASSWORD), 200).await?;
    note(&format!("a token for this one action, good for {} seconds", issued.body["expiresInSeconds"]))?;

    let delete = json!({"userId": "usr_sam", "reauthToken": issued.field("token")?});
    let deleted = demo.post("Delete the user with the token", "/api/admin/delete-user", delete.clone(), 200).await?;
    note(&format!(
        "deleted {}, spent the token and wrote the audit record, in one transaction",
        deleted.field("email")?
    ))?;
    demo.post("Replay the same request", "/api/admin/delete-user", delete, 403).await?;

    let path = "/api/admin/audit?actor=usr_admin";
    let trail = demo.client.get(path).await?;
    demo.show("Read the audit trail, oldest first", &format!("GET {path}"), &trail, 200)?;
    for record in trail.body["items"].as_array().into_iter().flatten().rev() {
        let [time, event, target, token] = ["time", "event", "targetId", "tokenId"].map(|field| text(&record[field]));
        note(
            format!("{time}  {event:<22}{target:<11}{token:<14.12}{}", text(&record["details"]["reason"])).trim_end(),
        )?;
    }
    robot::show(&mut demo, &stack).await?;
    let ending = "To try it yourself, run `countersign dev` (in a checkout, `cargo run -- dev`), and for the robot add --approvals.";
    Ok(writeln!(stdout(), "\n{ending}")?)
}
