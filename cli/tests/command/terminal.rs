//! What asks first on a terminal. The other tests have none, as a script has none, and are asked nothing.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::ffi::OsStrExt;

use countersign_cli::local::DEMO_PASSWORD;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use serde_json::json;

use crate::harness::{Dev, run};

/// Runs the command on a pseudo-terminal where `typed` waits. Gives whether it succeeded, and what the terminal showed.
async fn at_a_terminal(dev: &Dev, line: &str, typed: &str) -> (bool, String) {
    let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    grantpt(&ours).and_then(|()| unlockpt(&ours)).unwrap();
    let name = ptsname(&ours, Vec::new()).unwrap();
    let theirs = || File::options().read(true).write(true).open(std::ffi::OsStr::from_bytes(name.as_bytes())).unwrap();
    let (mut ours, mut command) = (File::from(ours), dev.countersign(&Vec::from_iter(line.split(' '))));
    let mut process = command.stdin(theirs()).stderr(theirs()).stdout(theirs()).spawn().unwrap();
    drop(command);
    ours.write_all(typed.as_bytes()).unwrap();
    let reading = tokio::task::spawn_blocking(move || {
        let mut shown = Vec::new();
        // A terminal that nobody holds any more ends with an error.
        drop(ours.read_to_end(&mut shown));
        String::from_utf8(shown).unwrap()
    });
    (process.wait().await.unwrap().success(), reading.await.unwrap())
}

#[tokio::test]
async fn link_asks_before_it_removes_a_password() {
    let dev = Dev::start().await;
    let link = |id: &str| format!("link {id} --subject of-{id} --issuer https://id.example.com");
    for (typed, agrees) in [("\n", false), ("no\n", false), (" Y\n", true)] {
        let (succeeded, shown) = at_a_terminal(&dev, &link("usr_pm"), typed).await;
        assert!(shown.contains("pm@example.com will lose its password") && succeeded == agrees, "{shown}");
        assert_eq!(dev.sign_in("pm@example.com", DEMO_PASSWORD).await.status, if agrees { 401 } else { 200 });
    }
    for line in [link("usr_pm"), format!("{} --yes", link("usr_tech"))] {
        let (succeeded, shown) = at_a_terminal(&dev, &line, "no\n").await;
        assert!(succeeded && !shown.contains("[y/N]"), "{shown}");
    }
}

#[tokio::test]
async fn erase_asks_and_names_the_person() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    for (typed, agrees) in [("n\n", false), ("yes\n", true)] {
        let (succeeded, shown) = at_a_terminal(&dev, "erase usr_sam", typed).await;
        assert!(shown.contains("sam@example.com (usr_sam) for good?") && succeeded == agrees, "{shown}");
        assert_eq!(run(&mut dev.countersign(&["audit"])).await.success().contains("sam@example.com"), !agrees);
    }
}

#[tokio::test]
async fn gemini_config_keeps_the_key_off_the_screen() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/gemini-config", json!({"model": "a-model", "apiKey": "sample-key-wxyz"})).await;
    let (succeeded, shown) = at_a_terminal(&dev, "gemini-config", "").await;
    assert!(succeeded && shown.contains("a-model") && !shown.contains("sample-key"), "{shown}");
}
