//! A reader that has gone, as `head` does, changes no command's exit status.

use serde_json::json;

use crate::harness::{Dev, closed_pipe};

#[tokio::test]
async fn no_command_panics_or_changes_its_verdict() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("actions.json"), r#"{"actions": {"refund": {"summary": "Refund"}}}"#).unwrap();
    std::fs::write(folder.path().join("users.csv"), "email\nada@example.com\nnobody\n").unwrap();
    // It is well formed, and no issuer is set that could have signed it.
    std::fs::write(folder.path().join("token"), "eyJhbGciOiJSUzI1NiJ9.eyJzdWIiOiJhZGEifQ.c2ln").unwrap();
    for (line, status) in [
        ("--help", 0),
        ("unheard-of", 2),
        ("completions bash", 0),
        ("users", 0),
        ("unlock usr_nobody", 1),
        ("seed-admin --email first@example.com", 0),
        ("apply actions.json --email admin@example.com", 0),
        ("import users.csv", 1),
        ("erase usr_sam", 0),
        ("retention 365", 0),
        ("check-token", 1),
        (&format!("smoke {}/elsewhere", dev.client.url), 1),
    ] {
        let mut command = dev.countersign(&Vec::from_iter(line.split(' ')));
        command.current_dir(&folder).env("ADMIN_PASSWORD", countersign_cli::local::DEMO_PASSWORD);
        command.stdin(std::fs::File::open(folder.path().join("token")).unwrap());
        let finished = command.stdout(closed_pipe()).stderr(closed_pipe()).status().await.unwrap();
        assert_eq!(finished.code(), Some(status), "{line}");
    }
}

#[tokio::test]
async fn dev_goes_on_serving_when_its_log_is_closed() {
    let dev = Dev::spawn(Dev::command().arg("--verbose").stderr(closed_pipe())).await;
    assert_eq!(dev.admin().await.get("/auth/me").await.unwrap().status, 200);
}
