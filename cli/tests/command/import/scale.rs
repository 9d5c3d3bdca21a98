//! Long imports: killed, run side by side, and measured.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Instant;

use countersign_cli::client::Client;
use countersign_cli::local::{Database, Options, Stack};
use serde_json::json;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;

use super::{PASSWORD, bcrypt_hash, file, import, trail};
use crate::harness::Dev;

fn users(prefix: &str, count: usize, name: &str) -> String {
    let hash = bcrypt_hash();
    let rows: String = (0..count).map(|n| format!("{prefix}{n}@example.com,{name},{hash}\n")).collect();
    format!("email,name,password_hash\n{rows}")
}

/// Keycloak's export, with as many groups as users.
fn realm(count: usize) -> String {
    let secret = json!({"value": "A".repeat(43), "salt": "AAAA"}).to_string();
    let data = json!({"algorithm": "pbkdf2-sha256", "hashIterations": 1000}).to_string();
    let credentials = json!([{"type": "password", "secretData": secret, "credentialData": data}]);
    let users = (0..count).map(|n| json!({"email": format!("u{n}@example.com"), "credentials": credentials}));
    let groups = vec![json!({"name": "g".repeat(200)}); count];
    json!({"realm": "shop", "groups": groups, "users": Vec::from_iter(users)}).to_string()
}

fn created(summary: &str) -> usize {
    summary.split(' ').nth(1).unwrap().parse().unwrap()
}

async fn assert_each_made_once(dev: &Dev, count: usize) {
    let trail = trail(dev).await;
    let addresses: BTreeSet<_> = trail.iter().map(|record| record["details"]["email"].as_str().unwrap()).collect();
    assert_eq!((trail.len(), addresses.len()), (count, count));
    for n in [0, count - 1] {
        assert_eq!(dev.sign_in(&format!("u{n}@example.com"), PASSWORD).await.status, 200);
    }
}

#[tokio::test]
async fn a_killed_import_is_finished_by_running_it_again() {
    const COUNT: usize = 300;
    // Its list is far more than a pipe holds, so it cannot finish before the kill.
    let (dev, users) = (Dev::start().await, users("u", COUNT, &"名".repeat(200)));
    let saved = file(&users);
    let mut command = dev.countersign(&["import", "--list", saved.path().to_str().unwrap()]);
    let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut list = BufReader::new(process.stdout.take().unwrap()).lines();
    assert!(list.next_line().await.unwrap().unwrap().contains("u0@example.com"));
    process.kill().await.unwrap();

    let rest = created(&import(&dev, &users, &[]).await.success());
    assert!((1..COUNT).contains(&rest), "{rest}");
    assert_each_made_once(&dev, COUNT).await;
}

#[tokio::test]
async fn two_imports_at_once_make_each_account_once() {
    let (dev, users) = (Dev::start().await, users("u", 100, "U"));
    let (one, other) = tokio::join!(import(&dev, &users, &[]), import(&dev, &users, &[]));
    assert_eq!(created(&one.success()) + created(&other.success()), 100);
    assert_each_made_once(&dev, 100).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "takes minutes, and needs GNU time"]
async fn a_hundred_thousand_users_take_the_memory_of_a_thousand() {
    let folder = tempfile::tempdir().unwrap();
    let database = Database::start(Some(&folder.path().join("table.db")), ([127, 0, 0, 1], 0).into()).await.unwrap();
    let stack = Stack::start(Options::new(&database)).await.unwrap();
    let peak_kib = async |contents: String, options: &[&str], count: usize| {
        let (users, started) = (file(contents), Instant::now());
        let mut timed = Command::new("/usr/bin/time");
        timed.args(["-f", "%M", env!("CARGO_BIN_EXE_countersign"), "import"]).arg(users.path()).args(options);
        let output = timed.env_clear().envs(&stack.env.0).kill_on_drop(true).output().await.unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            output.status.success() && stdout.contains(&format!(": {count} (with a password: {count},")),
            "{stdout}{stderr}"
        );
        let peak: u64 = stderr.trim().parse().unwrap();
        println!("{count} users {options:?}: {peak} KiB at the peak, {} s", started.elapsed().as_secs());
        peak
    };
    let nested =
        [peak_kib(realm(5_000), &["--dry-run"], 5_000).await, peak_kib(realm(100_000), &["--dry-run"], 100_000).await];
    let flat = [
        peak_kib(users("few", 1_000, "Someone"), &[], 1_000).await,
        peak_kib(users("many", 100_000, "Someone"), &[], 100_000).await,
    ];
    for [small, large] in [nested, flat] {
        // Half of what the larger CSV file alone would take.
        assert!(large < small + 4_500, "{small} KiB grew to {large} KiB");
    }

    let credentials = json!({"email": "many99999@example.com", "password": PASSWORD});
    assert_eq!(Client::new(&stack.url).unwrap().post("/api/v1/auth/login", credentials).await.unwrap().status, 200);
}
