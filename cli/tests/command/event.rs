//! `countersign event`

use serde_json::Value;

use crate::harness::{Dev, countersign, run};

#[tokio::test]
async fn prints_an_event_whose_session_and_token_work_once() {
    let dev = Dev::start().await;
    let printed = run(&mut dev.countersign(&["event", "delete-user"])).await.success();
    let event: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(event["routeKey"], "POST /api/admin/delete-user");

    let caller = dev.client.with("authorization", event["headers"]["authorization"].as_str().unwrap());
    let body: Value = serde_json::from_str(event["body"].as_str().unwrap()).unwrap();
    let deleted = caller.post("/api/admin/delete-user", body.clone()).await.unwrap();
    assert_eq!(deleted.field("id").unwrap(), body["userId"]);
    assert_eq!(caller.post("/api/admin/delete-user", body).await.unwrap().body["error"], "reauth_token_used");
}

#[tokio::test]
async fn an_unknown_function_is_answered_with_the_known_ones() {
    run(&mut countersign(&["event", "remove-user"])).await.assert_failure(2, "delete-user");
}

#[tokio::test]
async fn says_so_when_dev_is_not_at_the_address() {
    let dev = Dev::start().await;
    let finished = run(&mut countersign(&["event", "delete-user", "--url", &dev.dynamodb])).await;
    finished.assert_failure(1, "is `countersign dev` running");
}
