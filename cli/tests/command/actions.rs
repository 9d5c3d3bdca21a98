//! The actions file, for `countersign dev --actions` and `countersign apply`.

use std::path::PathBuf;
use std::process::Stdio;

use countersign_cli::client::Answer;
use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::app::asking;
use countersign_tests::{Api, Checked};
use serde_json::{Value, json};
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::process::Command;
use totp_rs::Totp;

use crate::harness::{Dev, assert_in_order, run};

const FILE: &str = r#"{
  "name": "Zoë's café",
  "actions": {"delete_project": {"summary": "Lösche {target}", "destructive": true}}
}"#;

fn saved(bytes: impl AsRef<[u8]>) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("my actions.json");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

async fn ask(dev: &Dev, changes: Value) -> Answer {
    dev.client.signed_in(&dev.env["COUNTERSIGN_KEY"]).post("/api/guard", asking(changes)).await.unwrap()
}

async fn custom_actions(dev: &Dev) -> Value {
    dev.admin().await.get("/api/stmp/settings").await.unwrap().body["customActions"].take()
}

fn apply(dev: &Dev, path: &PathBuf) -> Command {
    let mut command = dev.countersign(&["apply", "--email", "admin@example.com"]);
    command.arg(path).env("ADMIN_PASSWORD", DEMO_PASSWORD);
    command
}

#[tokio::test]
async fn dev_gives_the_same_working_key_however_the_file_was_saved() {
    let utf16: Vec<u8> = format!("\u{feff}{FILE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = FILE.chars().map(|character| u8::try_from(character).unwrap()).collect();
    let mut keys = Vec::new();
    let marked = format!("\u{feff}{}\r\n", FILE.replace('\n', "\r\n")).into_bytes();
    let named = ["--encoding", "windows-1252"];
    for (bytes, options) in [(FILE.into(), &[][..]), (marked, &named), (utf16, &[]), (latin1, &named)] {
        let (_folder, path) = saved(bytes);
        let dev = Dev::spawn(Dev::command().arg("--actions").arg(&path).args(options)).await;
        let request = ask(&dev, json!({"returnUrl": "http://127.0.0.1:8000/"})).await.is(403)["request"].take();
        assert_eq!([&request["summary"], &request["requester"]["name"]], ["Lösche prj_1", "Zoë's café"]);
        assert_eq!(custom_actions(&dev).await["delete_project"]["permission"], "settings:manage");
        keys.push(dev.env["COUNTERSIGN_KEY"].clone());
    }
    assert!(keys.iter().all(|key| *key == keys[0]));
}

#[tokio::test]
async fn a_restart_keeps_the_users_and_takes_up_the_files_changes() {
    let (folder, path) = saved(FILE);
    let start = async || {
        Dev::spawn(Dev::command().arg("--actions").arg(&path).arg("--data").arg(folder.path().join("db"))).await
    };
    let dev = start().await;
    let url = ask(&dev, json!({})).await.body["request"]["url"].take();
    ask(&dev, json!({"action": "refund"})).await.invalid("actions file");
    dev.kill().await;
    std::fs::write(&path, FILE.replace(r#""actions": {"#, r#""actions": {"refund": {"summary": "Refund"}, "#)).unwrap();
    let dev = start().await;
    let again = ask(&dev, json!({})).await.body["request"]["url"].take();
    assert_eq!(again.as_str().unwrap().split('#').nth(1), url.as_str().unwrap().split('#').nth(1));
    ask(&dev, json!({"action": "refund"})).await.refused(403, "approval_required");

    for command in ["unlock", "reset-factors"] {
        let said = run(&mut dev.countersign(&[command, "42", "--app", "zoë's café"])).await.success();
        assert!(said.contains("kim@example.com"), "{said}");
        run(&mut dev.countersign(&[command, "43", "--app", "Zoë's café"]))
            .await
            .assert_failure(1, "user of Zoë's café");
    }
    let id = ask(&dev, json!({})).await.body["request"]["requester"]["accountId"].take();
    let link = ["link", id.as_str().unwrap(), "--subject", "kim", "--issuer", "https://issuer.invalid"];
    run(&mut dev.countersign(&link)).await.assert_failure(1, "an application's user");
}

#[tokio::test]
async fn a_faulty_file_is_refused_by_its_cause_and_changes_nothing() {
    let dev = Dev::start().await;
    for (text, cause) in [
        ("", "`actions` is required"),
        (r#"{"actions": {}}"#, "`actions` is empty"),
        ("{\"actions\": {\n\"a\": {\"summary\": \"A\"},}}", "line 2"),
        (r#"{"action": {}}"#, "`action` is not a field here"),
        (r#"{"actions": {"a": {}}}"#, "`actions.a.summary` is required"),
        (r#"{"actions": {"a": {"summary": "A", "label": {}}}}"#, "`actions.a.label` is not a field here"),
        (r#"{"actions": {"delete_user": {"summary": "A"}}}"#, "`actions.delete_user` is a built-in action"),
        (r#"{"actions": {"a": {"summary": "A"}}, "returnOrigins": ["localhost:3000"]}"#, "`returnOrigins[0]`"),
    ] {
        let (_folder, path) = saved(text);
        for finished in [run(Dev::command().arg("--actions").arg(&path)).await, run(&mut apply(&dev, &path)).await] {
            finished.assert_failure(2, cause);
            finished.assert_failure(2, "my actions.json");
        }
    }
    run(&mut apply(&dev, &"missing.json".into())).await.assert_failure(2, "missing.json: cannot open it");
    assert_eq!(custom_actions(&dev).await, json!({}));
}

#[tokio::test]
async fn no_encoding_is_guessed() {
    let dev = Dev::start().await;
    let (_folder, path) = saved(b"{\"actions\": {\r\n\"refund\": {\"summary\": \"Refund \xa3{amount}\"}}}");
    let cause = "line 2 is not valid UTF-8. Save it as UTF-8, or name its encoding, such as --encoding";
    run(&mut apply(&dev, &path)).await.assert_failure(2, cause);
    run(Dev::command().arg("--actions").arg(&path)).await.assert_failure(2, cause);
    assert_eq!(custom_actions(&dev).await, json!({}));
    run(apply(&dev, &path).args(["--encoding", "windows-1252"])).await.success();
    assert_eq!(custom_actions(&dev).await["refund"]["summary"], "Refund £{amount}");
    run(dev.countersign(&["check-token"]).stdin(std::fs::File::open(&path).unwrap())).await.assert_failure(1, cause);
}

#[tokio::test]
async fn a_key_that_is_given_twice_is_refused_by_name() {
    let dev = Dev::start().await;
    for (text, name) in [
        (r#"{"actions": {"a": {"summary": "A"}, "a": {"summary": "B"}}}"#, "actions.a"),
        (r#"{"actions": {"a": {"summary": "A"}, "a ": {"summary": "B"}}}"#, "a"),
        (r#"{"actions": {"a": {"summary": "A", "labels": {"x": "X", "\u0078": "Y"}}}}"#, "actions.a.labels.x"),
        (r#"{"actions": {"a": {"summary": "A"}}, "actions": {"b": {"summary": "B"}}}"#, "actions"),
    ] {
        let (_folder, path) = saved(text);
        run(&mut apply(&dev, &path)).await.assert_failure(2, &format!("`{name}` is given twice"));
    }
    assert_eq!(custom_actions(&dev).await, json!({}));
}

#[tokio::test]
async fn apply_shows_the_change_proves_it_and_keeps_what_the_file_does_not_name() {
    let (dev, (_folder, path)) = (Dev::start().await, saved(FILE));
    let other = json!({"permission": null, "summary": "Another application's"});
    let earlier = json!({"other": other, "delete_project": {"permission": "projects:create", "summary": "Old"}});
    dev.guarded("/api/stmp/settings", json!({"customActions": earlier})).await;
    run(apply(&dev, &path).env("ADMIN_PASSWORD", "not the password")).await.assert_failure(1, "password is wrong");
    run(apply(&dev, &path).env("COUNTERSIGN_URL", "http://auth.invalid")).await.assert_failure(2, "https");

    let applied = run(&mut apply(&dev, &path)).await;
    assert_in_order(&applied.stderr, &["Custom action delete_project", "Lösche", "was:", "Old"]);
    assert!(applied.success().starts_with("Applied delete_project."));
    let action = json!({"permission": "projects:create", "summary": "Lösche {target}", "destructive": true});
    assert_eq!(custom_actions(&dev).await, json!({"other": other, "delete_project": action}));
    assert!(run(&mut apply(&dev, &path)).await.success().contains("Nothing changed"));
    let ended = dev.admin().await.get("/api/admin/audit?event=auth.logout").await.unwrap();
    assert_eq!(ended.body["items"].as_array().unwrap().len(), 2);
}

/// Types the answer once the question has been asked, and says whether the command succeeded.
async fn answering(command: &mut Command, answer: impl AsyncFnOnce() -> String) -> bool {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut asked, mut text) = (BufReader::new(child.stderr.take().unwrap()), Vec::new());
    while !["you:", "code:"].iter().any(|question| text.ends_with(question.as_bytes())) {
        assert_ne!(asked.read_until(b':', &mut text).await.unwrap(), 0, "{}", String::from_utf8_lossy(&text));
    }
    child.stdin.take().unwrap().write_all(format!("{}\n", answer().await).as_bytes()).await.unwrap();
    child.wait().await.unwrap().success()
}

#[tokio::test]
async fn apply_takes_a_mailed_code_an_authenticators_or_a_recovery_code() {
    let (dev, (_folder, path)) = (Dev::start().await, saved(FILE));
    let api = Api(dev.client.clone());
    let token =
        api.post("/dev/accounts", json!({"email": "ada@example.com", "role": "super_admin"})).await.text("accessToken");
    let mailed = async || api.code("ada@example.com").await;
    assert!(answering(apply(&dev, &path).env("COUNTERSIGN_ACCESS_TOKEN", token), mailed).await);

    let session = dev.sign_in("admin@example.com", DEMO_PASSWORD).await.text("accessToken");
    let admin = api.signed_in(&session);
    let token = admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.text("token");
    let app =
        Totp::from_url(admin.post("/api/auth-client/factors/totp", json!({"reauthToken": token})).await.text("uri"))
            .unwrap();
    let added =
        admin.post("/api/auth-client/factors/totp/confirm", json!({"code": app.generate_current().to_string()})).await;
    let next = app.generate(u64::try_from(countersign::internal::base::Clock::default().now().seconds()).unwrap() + 30);
    let recovery = added.body["recoveryCodes"][0].as_str().unwrap().to_owned();
    for (number, (code, is_right)) in
        [("1".to_owned(), false), (next.to_string(), true), (recovery, true)].into_iter().enumerate()
    {
        let name = format!("action_{number}");
        std::fs::write(&path, FILE.replace("delete_project", &name)).unwrap();
        let mut command = apply(&dev, &path);
        assert_eq!(answering(command.env("COUNTERSIGN_ACCESS_TOKEN", &session), async || code).await, is_right);
        assert_eq!(admin.get("/api/stmp/settings").await.body["customActions"][&name].is_object(), is_right);
    }
}

#[tokio::test]
async fn apply_signs_in_with_a_code_and_asks_for_another_to_approve() {
    let (dev, (_folder, path)) = (Dev::start().await, saved(FILE));
    dev.guarded("/api/stmp/settings", json!({"requireFactorAtSignIn": true})).await;
    let admin = Api(dev.admin().await);
    let token = admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.text("token");
    let begun = admin.post("/api/auth-client/factors/totp", json!({"reauthToken": token})).await;
    let app = Totp::from_url(begun.text("uri")).unwrap();
    let now = u64::try_from(countersign::internal::base::Clock::default().now().seconds()).unwrap();
    let added =
        admin.post("/api/auth-client/factors/totp/confirm", json!({"code": app.generate(now).to_string()})).await;
    let (code, recovery) = (app.generate(now + 30), added.body["recoveryCodes"][0].as_str().unwrap());

    let mut child =
        apply(&dev, &path).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(format!("{code}\n{code}\n{recovery}\n").as_bytes()).await.unwrap();
    let finished = child.wait_with_output().await.unwrap();
    let said = String::from_utf8(finished.stderr).unwrap();
    assert!(finished.status.success() && said.contains("That code signed you in."), "{said}");
}
