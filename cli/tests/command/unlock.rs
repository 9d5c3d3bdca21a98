//! `countersign unlock`

use countersign_cli::local::DEMO_PASSWORD;
use serde_json::json;

use crate::harness::{Dev, run};

const EMAIL: &str = "sam@example.com";

#[tokio::test]
async fn lifts_the_lock_that_time_does_not() {
    let dev = Dev::start().await;
    for _ in 0..2 {
        for _ in 0..5 {
            dev.sign_in(EMAIL, "not the password").await;
        }
        assert_eq!(dev.client.post("/dev/clock", json!({"advanceSeconds": 3600})).await.unwrap().status, 200);
    }
    assert_eq!(dev.sign_in(EMAIL, DEMO_PASSWORD).await.status, 423);
    let said = run(&mut dev.countersign(&["unlock", " Sam@Example.com "])).await.success();
    assert_eq!(said, format!("Unlocked {EMAIL}.\n"));
    assert_eq!(dev.sign_in(EMAIL, DEMO_PASSWORD).await.status, 200);
    let trail = dev.admin().await.get("/api/admin/audit?event=operator.unlock").await.unwrap();
    assert_eq!(trail.body["items"][0]["targetId"], "usr_sam");
}

#[tokio::test]
async fn says_when_the_account_still_cannot_sign_in() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/user-status", json!({"userId": "usr_sam", "status": "deactivated"})).await;
    assert!(run(&mut dev.countersign(&["unlock", EMAIL])).await.success().contains("is deactivated"));
    assert_eq!(dev.sign_in(EMAIL, DEMO_PASSWORD).await.body["error"], "account_deactivated");
}

#[tokio::test]
async fn an_unknown_or_malformed_address_is_named() {
    let dev = Dev::start().await;
    run(&mut dev.countersign(&["unlock", "nobody@example.com"])).await.assert_failure(1, "nobody@example.com");
    run(&mut dev.countersign(&["unlock", "sam.example.com"])).await.assert_failure(2, "EMAIL");
}
