//! `countersign smoke`

use std::process::Stdio;

use countersign::internal::base::{Clock, HOUR};
use countersign_cli::local::Database;
use countersign_tests::World;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, BufReader};

use crate::harness::{Dev, against, assert_in_order, run, signal};

async fn contents(dev: &Dev) -> Vec<Value> {
    let (admin, mut lists) = (dev.admin().await, Vec::new());
    for path in ["/api/admin/users", "/api/admin/agencies", "/api/stmp/settings", "/api/admin/gemini-config"] {
        lists.push(admin.get(path).await.unwrap().body);
    }
    lists
}

#[tokio::test]
async fn passes_under_the_strictest_settings_and_leaves_only_its_trail() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/gemini-config", json!({"model": "gemini-2.5-pro"})).await;
    dev.guarded("/api/stmp/settings", json!({"requireBoundTokens": true})).await;
    let before = contents(&dev).await;
    let said = run(&mut dev.countersign(&["smoke", &dev.client.url, "--alarm", "--mail-to", "me@example.com"]))
        .await
        .success();
    assert_eq!(said.lines().filter(|line| line.starts_with("ok ")).count(), 15, "{said}");
    assert!(!said.contains("warn "), "{said}");
    assert_eq!(contents(&dev).await, before);
    assert!(dev.client.get("/dev/mail").await.unwrap().body.to_string().contains(r#""to":"me@example.com""#));
}

#[tokio::test]
async fn what_has_a_rule_is_skipped_and_no_approver_is_asked() {
    let dev = Dev::with_approvals().await;
    let said = run(&mut dev.countersign(&["smoke", &dev.client.url])).await.success();
    let others = Vec::from_iter(said.lines().filter(|line| !line.starts_with("ok ")).map(str::to_owned));
    let waits = "waits for a second person";
    assert_lines(
        &others,
        &[&["skip", "DELETE body", waits], &["skip", "Twenty", waits], &["skip", "/api/stmp/settings", waits]],
    );
    let asked = dev.admin().await.get("/api/admin/audit?event=request.created").await.unwrap();
    assert_eq!(asked.body["items"], json!([]));
}

#[tokio::test]
async fn a_failed_check_shows_in_the_exit_status_and_an_existing_account_is_left_alone() {
    let dev = Dev::start().await;
    let before = contents(&dev).await;
    let finished = run(&mut dev.countersign(&["smoke", &dev.client.url, "--mail-to", "sam@example.com"])).await;
    assert_eq!(finished.code, Some(1), "{finished:?}");
    let failed: Vec<_> = finished.stdout.lines().filter(|line| line.starts_with("FAIL")).collect();
    assert_eq!(failed, ["FAIL  Mail is handed over: An account with the address sam@example.com already exists."]);
    assert_eq!(contents(&dev).await, before);
}

#[tokio::test]
async fn a_url_of_another_stack_is_named_and_the_admin_is_removed() {
    let (dev, other) = (Dev::start().await, Dev::start().await);
    let before = contents(&dev).await;
    let finished = run(&mut dev.countersign(&["smoke", &other.client.url])).await;
    assert!(finished.code == Some(1) && finished.stderr.contains("belong to one stack"), "{finished:?}");
    assert_eq!(contents(&dev).await, before);
    run(&mut dev.countersign(&["smoke", "localhost"])).await.assert_failure(2, "https://");
}

#[tokio::test]
async fn a_run_that_is_stopped_removes_its_accounts() {
    let dev = Dev::start().await;
    let before = contents(&dev).await;
    let mut process = dev.countersign(&["smoke", &dev.client.url]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
    lines.next_line().await.unwrap();
    signal(&process, "TERM").await;
    assert_eq!(process.wait().await.unwrap().code(), Some(1));
    assert_eq!(contents(&dev).await, before);
}

#[tokio::test]
async fn what_a_killed_run_left_is_removed_by_the_next() {
    let earlier = Clock::stopped(Clock::default().now().plus(-HOUR));
    let world = World::on(Database::in_memory().await.unwrap(), earlier, &[]).await;
    let account = async |email: &str| world.account(json!({"email": email, "role": "super_admin"})).await;
    let left = account("success+smoke_1@simulator.amazonses.com").await;
    assert_eq!(left.post("/api/admin/agencies", json!({"name": "Smoke test"})).await.status, 201);
    account("success+smoke_2@example.com").await;
    world.clock.advance(HOUR);
    account("success+smoke_3@simulator.amazonses.com").await;
    // Even a run that fails at once cleans up.
    run(&mut against(&world, &["smoke", &format!("{}/elsewhere", world.stack.url)])).await;
    let accounts = json!(world.items("ACCOUNT").await).to_string();
    assert_eq!(["smoke_1@", "smoke_2@", "smoke_3@"].map(|part| accounts.contains(part)), [false, true, true]);
    assert_eq!(world.items("AGENCY").await.len(), 0);
}

/// The `FAIL` and `warn` lines of a run against a `dev` that has these variables.
async fn complaints(variables: &[(&str, &str)], flags: &[&str]) -> Vec<String> {
    let dev = Dev::spawn(Dev::command().envs(variables.iter().copied())).await;
    let finished = run(dev.countersign(&["smoke", &dev.client.url]).args(flags)).await;
    assert_eq!(finished.code, Some(finished.stdout.contains("FAIL").into()), "{finished:?}");
    finished.stdout.lines().filter(|line| !line.starts_with("ok ")).map(str::to_owned).collect()
}

#[track_caller]
fn assert_lines(lines: &[String], expected: &[&[&str]]) {
    assert_eq!(lines.len(), expected.len(), "{lines:#?}");
    lines.iter().zip(expected).for_each(|(line, parts)| assert_in_order(line, parts));
}

#[tokio::test]
async fn a_named_page_passes_once_it_is_allowed() {
    const PAGE: &str = "http://localhost:3000";
    let flags = ["--origin", "http://LOCALHOST:3000/users"];
    assert_lines(&complaints(&[], &flags).await, &[&["FAIL  Preflights", PAGE, "Add it to AllowedOrigins"]]);
    assert_lines(&complaints(&[("ALLOWED_ORIGINS", PAGE)], &flags).await, &[]);
}

#[tokio::test]
async fn a_page_on_another_site_fails_if_it_is_named_and_is_otherwise_warned_of() {
    let variables = [("ALLOWED_ORIGINS", "https://app.example.com")];
    for (flags, level) in [(&["--origin", "app.example.com"][..], "FAIL"), (&[], "warn")] {
        let cookies = [level, "app.example.com is another site", "DomainName under example.com"];
        let passkeys = [level, "belong to localhost", "app.example.com", "such as example.com", "PasskeyDomain"];
        assert_lines(&complaints(&variables, flags).await, &[&cookies, &passkeys]);
    }
}

#[tokio::test]
async fn domains_that_do_not_hold_the_api_are_named() {
    let lines = complaints(&[("COOKIE_DOMAIN", "example.com"), ("PASSKEY_DOMAIN", "example.com")], &[]).await;
    let cookies = ["FAIL", "localhost may not set cookies for example.com", "Empty CookieDomain"];
    assert_lines(&lines, &[&cookies, &["FAIL  The passkey domain", "PasskeyDomain must hold"]]);
}

#[tokio::test]
async fn a_site_that_the_allowed_origins_leave_out_is_warned_of() {
    let variables = [("SITE_URL", "http://localhost:3000/admin"), ("ALLOWED_ORIGINS", "http://localhost:4000")];
    assert_lines(&complaints(&variables, &[]).await, &[&["warn", "http://localhost:3000", "Add it to AllowedOrigins"]]);
}

#[tokio::test]
async fn passes_where_admins_need_a_factor() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/gemini-config", json!({"model": "gemini-2.5-pro"})).await;
    let demands = json!({"requireFactorForAdmins": true, "requireFactorAtSignIn": true, "requireBoundTokens": true});
    dev.guarded("/api/stmp/settings", demands).await;
    let before = contents(&dev).await;
    run(&mut dev.countersign(&["smoke", &dev.client.url])).await.success();
    assert_eq!(contents(&dev).await, before);
}
