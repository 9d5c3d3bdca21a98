//! `countersign ask`

mod proxies;
#[cfg(unix)]
mod stopping;

use std::process::Stdio;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::net::{TcpListener, TcpStream};
use tokio::process::{Child, ChildStderr, Command};
use tokio::time::timeout;

use crate::harness::{APPROVER, Dev, Finished, PATIENCE, assert_in_order, countersign, run, signal};

fn ask(dev: &Dev, arguments: &[&str]) -> Command {
    let mut command = dev.countersign(&[&["ask"], arguments].concat());
    command.env("COUNTERSIGN_KEY", format!(" {}\n", dev.env["COUNTERSIGN_ROBOT_KEY"]));
    command
}

/// A command that is running.
struct Asking {
    process: Child,
    lines: Lines<BufReader<ChildStderr>>,
    stderr: String,
}

impl Asking {
    fn spawn(command: &mut Command) -> Self {
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(process.stderr.take().unwrap()).lines();
        Self { process, lines, stderr: String::new() }
    }

    /// Returns once it has made its request.
    async fn start(command: &mut Command) -> Self {
        let mut asking = Self::spawn(command);
        assert!(asking.says("Waiting for").await, "{}", asking.stderr);
        asking
    }

    /// Reads on until a line has these words, or the output ends.
    async fn says(&mut self, words: &str) -> bool {
        while let Some(line) = timeout(PATIENCE, self.lines.next_line()).await.expect("a line").unwrap() {
            self.stderr += &format!("{line}\n");
            if line.contains(words) {
                return true;
            }
        }
        false
    }

    async fn finish(mut self) -> Finished {
        self.says("\n").await;
        let output = self.process.wait_with_output().await.unwrap();
        Finished { code: output.status.code(), stdout: String::from_utf8(output.stdout).unwrap(), stderr: self.stderr }
    }
}

async fn newest(dev: &Dev) -> Value {
    dev.approver().await.get("/api/requests").await.unwrap().body["items"].get(0).cloned().unwrap_or_default()
}

#[tokio::test]
async fn it_shows_what_it_waits_for_and_succeeds_by_spending_the_approval() {
    let dev = Dev::with_approvals().await;
    let arguments = [
        "deploy",
        "--target",
        "production",
        "--param",
        "version=1.4.2",
        "--param",
        "note=a=b\u{1b}[2J",
        "--reason",
        "Tests passed",
    ];
    let asking = Asking::start(&mut ask(&dev, &arguments)).await;
    assert_eq!(newest(&dev).await["reason"], "Tests passed");
    dev.vote("approve").await;
    let finished = asking.finish().await;
    assert_in_order(
        &finished.stderr,
        &["Deploy to production", "Version: 1.4.2", "Waiting for 1 of", APPROVER, "voted for", "Approved by"],
    );
    assert!(!format!("{}{}", finished.stdout, finished.stderr).contains('\u{1b}'), "{finished:?}");
    let approval: Value = serde_json::from_str(&finished.success()).unwrap();
    assert_eq!(approval["params"], json!({"version": "1.4.2", "note": "a=b\u{1b}[2J"}));
    assert_eq!(newest(&dev).await["status"], "used");
}

#[tokio::test]
async fn each_other_ending_has_a_status_of_its_own() {
    let dev = Dev::with_approvals().await;
    let start = async |target: &str| Asking::start(&mut ask(&dev, &["deploy", "--target", target])).await;
    let asking = start("rejected").await;
    dev.vote("reject").await;
    asking.finish().await.assert_failure(3, "rejected by ops@example.com");
    run(&mut ask(&dev, &["deploy", "--target", "rejected"])).await.assert_failure(3, "asked for again at");

    let asking = start("expired").await;
    dev.client.post("/dev/clock", json!({"advanceSeconds": 86_400})).await.unwrap();
    asking.finish().await.assert_failure(4, "expired");

    let asking = start("void").await;
    run(&mut dev.countersign(&["rules", "clear", "--reason", "A test"])).await.success();
    asking.finish().await.assert_failure(5, "rule_changed");
    run(&mut ask(&dev, &["deploy"])).await.assert_failure(1, "has no rule");
}

#[tokio::test]
async fn a_mistake_is_named_and_asks_nobody() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    std::io::Write::write_all(&mut file, br#"{"actions": {"refund": {"summary": "Refund"}}}"#).unwrap();
    let dev = Dev::spawn(Dev::command().arg("--approvals").arg("--actions").arg(file.path())).await;
    for (arguments, cause) in [
        (&["deploy", "--param", "version"][..], "NAME=VALUE"),
        (&["deploy", "--param", "a=1", "--param", "a=2"], "a twice"),
        (&["deploy now"], "ACTION"),
        (&["unheard_of"], "customActions"),
        (&["deploy", "--url", "http://example.invalid"], "--url"),
    ] {
        run(&mut ask(&dev, arguments)).await.assert_failure(2, cause);
    }
    run(&mut dev.countersign(&["ask", "refund"])).await.assert_failure(2, "of the kind robot");
    run(dev.countersign(&["ask", "deploy"]).env_remove("COUNTERSIGN_KEY")).await.assert_failure(2, "COUNTERSIGN_KEY");
    run(&mut countersign(&["ask", "deploy"])).await.assert_failure(2, "--url");
    run(ask(&dev, &["deploy"]).env("COUNTERSIGN_KEY", "cskey_wrong"))
        .await
        .assert_failure(1, "wrong or has been revoked");
    assert!(newest(&dev).await.is_null());
}

/// Passes calls on to `dev`, and hangs up in place of the next answer that holds the words in `lose`.
async fn lossy_line(dev: &Dev, lose: Arc<Mutex<Option<&'static str>>>) -> String {
    let (listener, onward) = (TcpListener::bind("127.0.0.1:0").await.unwrap(), format!("127.0.0.1:{}", dev.port()));
    let url = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(async move {
        while let Ok((near, _)) = listener.accept().await {
            let (far, lose) = (TcpStream::connect(&onward).await.unwrap(), lose.clone());
            let ((mut from_near, mut to_near), (mut from_far, mut to_far)) = (near.into_split(), far.into_split());
            tokio::spawn(async move { tokio::io::copy(&mut from_near, &mut to_far).await });
            tokio::spawn(async move {
                let mut bytes = vec![0; 65_536];
                while let Ok(count @ 1..) = from_far.read(&mut bytes).await {
                    let text = String::from_utf8_lossy(&bytes[..count]);
                    let is_lost = lose.lock().unwrap().take_if(|words| text.contains(*words)).is_some();
                    if is_lost || to_near.write_all(&bytes[..count]).await.is_err() {
                        break;
                    }
                }
            });
        }
    });
    url
}

#[tokio::test]
async fn it_survives_a_dropped_connection_but_claims_no_spending_that_it_did_not_see() {
    let dev = Dev::with_approvals().await;
    let lose = Arc::new(Mutex::new(Some("approval_required")));
    let url = lossy_line(&dev, lose.clone()).await;
    let start = async || Asking::start(&mut ask(&dev, &["deploy", "--url", &url])).await;
    let mut asking = start().await;
    *lose.lock().unwrap() = Some("pending");
    assert!(asking.says("Trying again").await);
    dev.vote("approve").await;
    asking.finish().await.success();

    let asking = start().await;
    *lose.lock().unwrap() = Some("approvedBy");
    dev.vote("approve").await;
    asking.finish().await.assert_failure(1, "answer was lost");
    assert_eq!(dev.approver().await.get("/api/requests").await.unwrap().body["items"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn without_a_first_answer_it_claims_no_withdrawal() {
    let (dev, silent) = (Dev::with_approvals().await, TcpListener::bind("127.0.0.1:0").await.unwrap());
    let url = format!("http://{}", silent.local_addr().unwrap());
    let mut asking = Asking::spawn(&mut ask(&dev, &["deploy", "--url", &url]));
    let _held = silent.accept().await.unwrap();
    signal(&asking.process, "INT").await;
    assert!(asking.says("Another signal ends this").await, "{}", asking.stderr);
    signal(&asking.process, "INT").await;
    asking.finish().await.assert_failure(130, "a request may have been made");
}

#[tokio::test]
async fn revoking_its_key_cancels_the_wait() {
    let dev = Dev::with_approvals().await;
    let asking = Asking::start(&mut ask(&dev, &["deploy"])).await;
    dev.revoke_the_robots_key().await;
    asking.finish().await.assert_failure(5, "key_revoked");
}

#[tokio::test]
async fn a_value_may_begin_with_a_hyphen() {
    let dev = Dev::with_approvals().await;
    let arguments = ["deploy", "--reason", "- Mend sign-in", "--target", "--prod", "--param", "-x=-1"];
    let _asking = Asking::start(&mut ask(&dev, &arguments)).await;
    let request = newest(&dev).await;
    assert_eq!([&request["reason"], &request["target"], &request["params"]["-x"]], ["- Mend sign-in", "--prod", "-1"]);
}

#[tokio::test]
async fn a_redirect_is_not_followed() {
    let dev = Dev::with_approvals().await;
    let onward = axum::response::Redirect::temporary(&format!("{}/api/guard", dev.client.url));
    let (url, _server) = countersign_tests::loopback::serve(axum::Router::new().fallback(async move || onward)).await;
    run(&mut ask(&dev, &["deploy", "--url", &url])).await.assert_failure(1, "307");
    assert_eq!(dev.admin().await.get("/api/admin/audit?event=request.created").await.unwrap().body["items"], json!([]));
}

#[tokio::test]
async fn no_secret_is_printed_whether_it_waits_or_finds_its_approval() {
    let dev = Dev::with_approvals().await;
    let arguments = ["deploy", "--param", "password=hunter3", "--param", "version=2"];
    let asking = Asking::start(&mut ask(&dev, &arguments)).await;
    dev.vote("approve").await;
    let waited = asking.finish().await;

    let intent = json!({"action": "deploy", "params": {"password": "hunter3", "version": "2"}});
    dev.client.signed_in(&dev.env["COUNTERSIGN_ROBOT_KEY"]).post("/api/guard", intent).await.unwrap();
    dev.vote("approve").await;
    for finished in [waited, run(&mut ask(&dev, &arguments)).await] {
        assert!(!finished.stderr.contains("hunter3"), "{finished:?}");
        let approval: serde_json::Value = serde_json::from_str(&finished.success()).unwrap();
        assert_eq!(approval["params"], json!({"password": "(set)", "version": "2"}));
    }
}
