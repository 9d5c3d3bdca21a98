//! Signals, closed outputs, and the manual's job when its runner cancels it.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;

use tokio::process::Command;
use tokio::sync::{Notify, watch};

use super::proxies::proxy;
use super::{Asking, ask, newest};
use crate::harness::{Dev, closed_pipe, run, signal};

/// Another program, with the environment that the command would have and the command on its path.
fn in_place_of_ask(dev: &Dev, program: &str) -> Command {
    let folder = Path::new(env!("CARGO_BIN_EXE_countersign")).parent().unwrap();
    let mut command = Command::new(program);
    command.env_clear().env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
    command.env("COUNTERSIGN_URL", &dev.client.url).env("COUNTERSIGN_KEY", &dev.env["COUNTERSIGN_ROBOT_KEY"]);
    command.stdin(Stdio::null()).kill_on_drop(true);
    command
}

#[tokio::test]
async fn every_signal_that_would_end_it_withdraws_the_request() {
    let dev = Dev::with_approvals().await;
    for name in ["HUP", "INT", "TERM", "QUIT", "USR1", "USR2", "ALRM", "XCPU"] {
        let asking = Asking::start(&mut ask(&dev, &["deploy", "--target", name])).await;
        signal(&asking.process, name).await;
        asking.finish().await.assert_failure(130, "the request is withdrawn");
        assert_eq!(newest(&dev).await["cause"], "withdrawn");
    }
}

#[tokio::test]
async fn under_nohup_it_outlives_its_terminal() {
    let dev = Dev::with_approvals().await;
    let asking = Asking::start(in_place_of_ask(&dev, "nohup").args(["countersign", "ask", "deploy"])).await;
    signal(&asking.process, "HUP").await;
    dev.vote("approve").await;
    asking.finish().await.success();
}

#[tokio::test]
async fn a_signal_during_a_slow_first_call_withdraws_the_request_that_it_makes() {
    let dev = Dev::with_approvals().await;
    let has_arrived = Arc::new(Notify::new());
    let (release, is_released) = watch::channel(false);
    let hold = {
        let has_arrived = has_arrived.clone();
        move || {
            has_arrived.notify_one();
            let mut is_released = is_released.clone();
            async move { drop(is_released.wait_for(|is_released| *is_released).await) }
        }
    };
    let (url, _server) = proxy(&dev, |_, _| None, hold).await;
    let mut asking = Asking::spawn(&mut ask(&dev, &["deploy", "--url", &url]));
    has_arrived.notified().await;
    signal(&asking.process, "TERM").await;
    assert!(asking.says("Waiting for the first answer").await, "{}", asking.stderr);
    release.send_replace(true);
    asking.finish().await.assert_failure(130, "the request is withdrawn");
}

#[tokio::test]
async fn with_nobody_reading_it_still_spends_or_withdraws() {
    let dev = Dev::with_approvals().await;
    let unread = async |target: &str| {
        let mut asking = Asking::start(&mut ask(&dev, &["deploy", "--target", target])).await;
        drop(asking.process.stdout.take());
        asking.process
    };
    let mut process = unread("approved").await;
    dev.vote("approve").await;
    assert_eq!(process.wait().await.unwrap().code(), Some(0));
    assert_eq!(newest(&dev).await["status"], "used");

    let mut process = unread("stopped").await;
    signal(&process, "TERM").await;
    assert_eq!(process.wait().await.unwrap().code(), Some(130));
    assert_eq!(newest(&dev).await["cause"], "withdrawn");

    let mut process = ask(&dev, &["deploy"]).stdout(closed_pipe()).stderr(closed_pipe()).spawn().unwrap();
    while newest(&dev).await["status"] != "pending" {
        assert_eq!(process.try_wait().unwrap(), None);
    }
    dev.vote("reject").await;
    assert_eq!(process.wait().await.unwrap().code(), Some(3));
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_spent_approval_is_a_success_even_if_it_cannot_be_printed() {
    let dev = Dev::with_approvals().await;
    let asking =
        Asking::start(in_place_of_ask(&dev, "sh").args(["-c", "exec countersign ask deploy >/dev/full"])).await;
    dev.vote("approve").await;
    asking.finish().await.success();
}

/// The script of each step of the job in `docs/robots.md`.
fn steps_in_the_manual() -> Vec<String> {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/robots.md")).unwrap();
    let job = page.split("```yaml").nth(1).unwrap().split("```").next().unwrap();
    let steps: Vec<serde_json::Value> = serde_norway::from_str(job).unwrap();
    assert!(steps[0]["timeout-minutes"].as_u64().is_some_and(|minutes| minutes < 360), "a hosted job has six hours");
    steps.iter().map(|step| step["run"].as_str().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn the_manuals_job_deploys_once_approved_and_withdraws_when_it_is_cancelled() {
    let dev = Dev::with_approvals().await;
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("deploy.sh");
    std::fs::write(&script, "#!/bin/sh\necho \"deployed $2\"\n").unwrap();
    std::fs::set_permissions(&script, PermissionsExt::from_mode(0o755)).unwrap();
    // A runner saves each step as a file, and signals only the shell that it starts on that.
    let steps = steps_in_the_manual();
    let step = |number: usize| {
        std::fs::write(folder.path().join("step.sh"), &steps[number]).unwrap();
        let mut shell = in_place_of_ask(&dev, "bash");
        shell.args(["-e", "step.sh"]).current_dir(&folder).env("GITHUB_SHA", "abc123").env("GITHUB_RUN_ID", "7");
        shell
    };
    for name in ["INT", "TERM"] {
        let asking = Asking::start(&mut step(0)).await;
        signal(&asking.process, name).await;
        asking.finish().await.assert_failure(130, "the request is withdrawn");
    }
    let asking = Asking::start(&mut step(0)).await;
    dev.vote("approve").await;
    assert!(asking.finish().await.success().contains("abc123"));
    assert_eq!(run(&mut step(1)).await.success(), "deployed abc123\n");
}
