//! `countersign smoke`

use serde_json::{Value, json};

use crate::harness::{Dev, run};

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
    assert_eq!(said.lines().filter(|line| line.starts_with("ok ")).count(), 11, "{said}");
    assert_eq!(contents(&dev).await, before);
    assert!(dev.client.get("/dev/mail").await.unwrap().body.to_string().contains(r#""to":"me@example.com""#));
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
