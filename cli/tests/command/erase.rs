//! `countersign erase` and `countersign retention`

use countersign_cli::client::Client;
use serde_json::json;

use crate::harness::{Dev, assert_in_order, run};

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
