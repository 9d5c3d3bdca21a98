//! `countersign rules`, `dev --approvals`, and `apply` where settings have a rule.

use std::io::Write;

use countersign_cli::local::DEMO_PASSWORD;
use serde_json::{Value, json};

use crate::harness::{APPROVER, Dev, run};

async fn rules(dev: &Dev) -> Value {
    serde_json::from_str(&run(&mut dev.countersign(&["rules", "show"])).await.success()).unwrap()
}

#[tokio::test]
async fn clearing_needs_a_reason_and_is_audited_and_mailed() {
    let dev = Dev::with_approvals().await;
    run(&mut dev.countersign(&["rules", "clear"])).await.assert_failure(2, "--reason");
    run(&mut dev.countersign(&["rules", "clear", "--reason", " "])).await.assert_failure(2, "must say why");
    assert_eq!(rules(&dev).await["delete_user"]["required"], 1);
    let clear = async || run(&mut dev.countersign(&["rules", "clear", "--reason", "Two have left"])).await.success();
    assert!(clear().await.contains("delete_user, deploy, update_settings"));
    assert!(clear().await.contains("Nothing changed"));
    assert_eq!(rules(&dev).await, json!({}));
    let trail =
        run(&mut dev.countersign(&["audit", "--event", "operator.clear_rules", "--format", "csv"])).await.success();
    assert_eq!(trail.matches("Two have left").count(), 1);
    let mail = dev.client.get("/dev/mail").await.unwrap().body["items"].take();
    assert_eq!(
        mail.as_array().unwrap().iter().filter(|letter| letter["text"].to_string().contains("Two have left")).count(),
        3
    );
}

#[tokio::test]
async fn the_demo_approvers_come_only_when_asked_for_and_outlast_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let start = async |flags: &[&str]| {
        Dev::spawn(Dev::command().arg("--data").arg(folder.path().join("dev.db")).args(flags)).await
    };
    let plain = start(&[]).await;
    assert_eq!(
        [rules(&plain).await, plain.client.get("/dev/authenticators").await.unwrap().body],
        [json!({}), json!({"items": []})]
    );
    plain.kill().await;
    let first = start(&["--approvals"]).await;
    let robot = |dev: &Dev| dev.client.signed_in(&dev.env["COUNTERSIGN_ROBOT_KEY"]);
    robot(&first).post("/api/guard", json!({"action": "deploy"})).await.unwrap();
    first.vote("approve").await;
    first.kill().await;
    let second = start(&["--approvals"]).await;
    let approval = robot(&second).post("/api/guard", json!({"action": "deploy"})).await.unwrap().success().unwrap();
    assert_eq!(approval["approvedBy"][0]["email"], APPROVER);
}

#[tokio::test]
async fn apply_sends_its_change_for_approval_and_finishes_it_when_it_is_run_again() {
    let (dev, mut file) = (Dev::with_approvals().await, tempfile::NamedTempFile::new().unwrap());
    write!(file, "{}", json!({"actions": {"refund": {"summary": "Refund {target}"}}})).unwrap();
    let apply = async || {
        let mut typed = tempfile::NamedTempFile::new().unwrap();
        for _step in ["signing in", "approving"] {
            writeln!(typed, "{}", dev.next_code("admin@example.com").await).unwrap();
        }
        let mut command = dev.countersign(&["apply", "--email", "admin@example.com"]);
        run(command.arg(file.path()).env("ADMIN_PASSWORD", DEMO_PASSWORD).stdin(typed.reopen().unwrap())).await
    };
    for _ in 0..2 {
        apply().await.assert_failure(6, "sent for approval by 1 of ops@example.com, pm@example.com");
    }
    dev.vote("approve").await;
    assert!(apply().await.success().contains("Applied refund"));
}
