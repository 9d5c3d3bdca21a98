//! `countersign erase` and `countersign retention`

use countersign::internal::base::{Clock, DAY};
use countersign_cli::client::Client;
use countersign_cli::local::Database;
use countersign_tests::World;
use serde_json::{Value, json};

use crate::harness::{Dev, against, assert_in_order, run};

/// All of the table, as text.
async fn scan(dev: &Dev) -> String {
    let credential =
        "AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0";
    let client = Client::new(&dev.dynamodb).unwrap().with("x-amz-target", "DynamoDB_20120810.Scan");
    let client = client.with("authorization", credential).with("x-amz-date", "20260101T000000Z");
    let page = client.post("/", json!({"TableName": dev.env["TABLE_NAME"]})).await.unwrap().success().unwrap();
    assert!(page["LastEvaluatedKey"].is_null());
    page.to_string()
}

#[tokio::test]
async fn erases_a_deleted_person_by_address_and_shows_its_progress() {
    let dev = Dev::start().await;
    let erase = async |arguments: &[&str]| run(dev.countersign(&["erase"]).args(arguments)).await;
    erase(&["sam@example.com"]).await.assert_failure(1, "still has an account");
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    assert!(erase(&["usr_sam", "--dry-run"]).await.success().starts_with("It would change"));
    assert!(scan(&dev).await.contains("sam@example.com"));

    let finished = erase(&["Sam@example.com"]).await;
    assert_in_order(&finished.stderr, &["Learning", "items read", "Removing", "changed", "Checking the whole table"]);
    assert_in_order(&finished.success(), &["Erased usr_sam from", "AUDIT", "Logs and backups"]);
    assert!(!scan(&dev).await.contains("sam@example.com"));
    assert!(erase(&["usr_sam"]).await.success().contains("Nothing changed"));
    erase(&["sam@example.com"]).await.assert_failure(1, "known only by id");
    erase(&["usr_nobody"]).await.assert_failure(1, "No account has or had the id usr_nobody");
}

#[tokio::test]
async fn an_address_that_several_have_had_is_not_guessed_at() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    let heir = dev.client.post("/dev/accounts", json!({"email": "sam@example.com", "role": "user"})).await.unwrap();
    let refusal = run(&mut dev.countersign(&["erase", "sam@example.com"])).await;
    for id in ["usr_sam", &heir.field("id").unwrap()] {
        refusal.assert_failure(1, id);
    }
}

#[tokio::test]
async fn the_operators_records_follow_the_stacks_retention() {
    let dev = Dev::spawn(Dev::command().env("AUDIT_RETENTION_DAYS", "30")).await;
    let operator = async |arguments: &[&str]| run(dev.countersign(arguments).env_remove("AUDIT_RETENTION_DAYS")).await;
    operator(&["unlock", "usr_sam"]).await.success();
    assert!(operator(&["retention", "30"]).await.success().starts_with("Records changed: 0."));
    let other = operator(&["retention", "0"]).await;
    assert!(other.stderr.contains("Deploy with AuditRetentionDays=0") && !other.success().contains("changed: 0."));
    operator(&["retention", "36501"]).await.assert_failure(2, "36500");
    run(Dev::command().env("AUDIT_RETENTION_DAYS", "a year")).await.assert_failure(2, "AUDIT_RETENTION_DAYS");
}

#[tokio::test]
async fn retention_lets_no_record_go_unless_a_script_says_so() {
    let long_ago = Clock::stopped(Clock::default().now().plus(-10 * DAY));
    let world = World::on(Database::in_memory().await.unwrap(), long_ago, &[]).await;
    world.person("user").await;
    let table = world.dump().await;
    run(&mut against(&world, &["retention", "3"])).await.assert_failure(1, "Pass --yes");
    assert_eq!(world.dump().await, table);
    assert!(!run(&mut against(&world, &["retention", "3", "--yes"])).await.success().ends_with("that: 0.\n"));
}

async fn record_an_action(dev: &Dev, target: &str, params: Value) {
    dev.guarded("/api/auth-client/reauth/consume", json!({"action": "tell", "target": target, "params": params})).await;
}

async fn declare_an_action(dev: &Dev, summary: &str) {
    dev.guarded("/api/stmp/settings", json!({"customActions": {"tell": {"permission": null, "summary": summary}}}))
        .await;
}

#[tokio::test]
async fn an_address_or_a_name_goes_however_it_is_spelt() {
    let dev = Dev::start().await;
    let person = json!({"email": "quill@bücher.example", "name": "Robin Marrowgate", "role": "user"});
    let id = dev.client.post("/dev/accounts", person).await.unwrap().field("id").unwrap();
    declare_an_action(&dev, "Tell {text}").await;
    let address = "quill@xn--bcher-kva.example";
    for text in [
        format!("Recipients:\n{address}"),
        format!("{} {address}", "x".repeat(240)),
        format!("{address} {} Robin Marrowgate", "x".repeat(214)),
        "QUILL@BÜCHER.example".to_owned(),
        "?to=quill%40b%C3%BCcher.example&name=Robin+Marrowgate".to_owned(),
        "?next=%2F%3Fto%3Dquill%2540xn--bcher-kva.example".to_owned(),
        "ROBIN&nbsp;MARROWGATE &lt;quill&#64;b&uuml;cher.example&gt;".to_owned(),
        r#"{"to": "\tquill\u0040b\u00fccher.example"}"#.to_owned(),
        "/unsubscribe/cXVpbGxAYsO8Y2hlci5leGFtcGxl".to_owned(),
    ] {
        record_an_action(&dev, "list_1", json!({"text": text})).await;
    }
    // The mail with a code stores the summary without the params.
    let other = dev.client.post("/dev/accounts", json!({"email": "other@example.com", "role": "user"})).await.unwrap();
    let intent =
        json!({"action": "tell", "target": "list_1", "params": {"text": format!("{} {address}", "x".repeat(240))}});
    let other = dev.client.signed_in(&other.field("accessToken").unwrap());
    other.post("/api/auth-client/reauth/request", intent).await.unwrap().success().unwrap();
    record_an_action(&dev, "Robin Marrowgate", json!({"text": address})).await;
    dev.guarded("/api/admin/delete-user", json!({"userId": id})).await;
    run(&mut dev.countersign(&["erase", &id])).await.success();
    let table = scan(&dev).await.to_lowercase();
    let left = ["quill", "cher.", "marrow", "robin", "cxvpbgx"].map(|part| table.matches(part).count());
    assert_eq!(left, [0; 5]);
}

#[tokio::test]
async fn what_remains_fails_the_run_until_it_is_gone() {
    let dev = Dev::start().await;
    let erase = async |more: &[&str]| run(dev.countersign(&["erase", "usr_sam"]).args(more)).await;
    declare_an_action(&dev, "Tell sam%40example.com").await;
    record_an_action(&dev, "list_1", json!({"to": "Sam Sample", "nickname": "Sambo"})).await;
    dev.move_sam_to("samuel@example.com").await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    // The second run must still know the former address.
    for _ in 0..2 {
        erase(&[]).await.assert_failure(1, "in live data: SETTINGS#stack");
    }
    declare_an_action(&dev, "Tell them").await;
    record_an_action(&dev, "list_2", json!({"to": "Sam Sample"})).await;
    record_an_action(&dev, "list_3", json!({"file": "export_sam@example.com"})).await;
    let unfinished = erase(&[]).await;
    unfinished.assert_failure(1, "--also NAME");
    assert_in_order(&unfinished.stderr, &["a longer address", "AUDIT#", "their name is in", "AUDIT#"]);
    erase(&["--also", "x"]).await.assert_failure(2, "--also");
    erase(&["--also", "Sam Sample", "--also", "sambo", "--also", "sam@example.com"]).await.success();
    let table = scan(&dev).await;
    assert_eq!(["Sam Sample", "Sambo", "sam@", "sam%40"].map(|part| table.contains(part)), [false; 4]);
}

#[tokio::test]
async fn an_option_without_its_value_does_not_swallow_the_next() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    run(&mut dev.countersign(&["erase", "usr_sam", "--also", "--dry-run"]))
        .await
        .assert_failure(2, "--also has no value");
    let said = run(&mut dev.countersign(&["erase", "usr_sam", "--also=--dry-run"])).await.success();
    assert!(said.starts_with("Erased usr_sam"), "{said}");
}
