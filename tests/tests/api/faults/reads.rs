//! Reads that succeed and are still not the whole truth: empty pages, unprocessed keys and stale answers.

use countersign_cli::client::Client;

use crate::prelude::*;

const USERS: &str = "/api/admin/users";
const AGENCIES: &str = "/api/admin/agencies";

#[tokio::test]
async fn an_empty_page_with_a_cursor_does_not_end_a_list() {
    let world = World::start().await;
    let (admin, owner) = (world.passwordless("admin").await, world.passwordless("user").await);
    for _ in 0..6 {
        world.agency(&admin, &owner).await;
    }
    // The filter matches nothing, so one request pages through all six of the admin's records.
    let filtered = format!("/api/admin/audit?limit=1&actor={}&event=auth.logout", admin.id);
    let (all, mut queries) = (owner.list(AGENCIES).await, 0);
    world.proxy.inject(move |call| {
        queries += usize::from(call.operation == "Query");
        (call.operation == "Query" && queries % 3 != 0).then_some(Fault::EmptyPage)
    });
    assert_eq!((owner.list(&format!("{AGENCIES}?limit=2")).await, 6), (all.clone(), all.len()));
    world.proxy.take_calls();
    assert!(admin.list(&filtered).await.is_empty());
    let calls = world.proxy.take_calls();
    let pages: Vec<_> = calls.iter().filter_map(|call| call.response["Items"].as_array().map(Vec::len)).collect();
    assert_eq!(pages[..5], [0, 0, 4, 0, 0]);
    assert!(pages[5] >= 2);
}

#[tokio::test]
async fn an_unprocessed_key_is_asked_for_again_and_never_taken_for_a_missing_item() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.proxy.fail("BatchGetItem", "TOKEN", usize::MAX, Fault::Unprocessed(0));
    delete(&api, &user).await.refused(503, "unavailable");

    world.proxy.inject(|call| (call.operation == "BatchGetItem").then_some(Fault::Unprocessed(2)));
    world.proxy.take_calls();
    delete(&api, &user).await.is(200);
    let calls = world.proxy.take_calls();
    let asked = calls.iter().filter_map(|call| call.request["RequestItems"][world.table()]["Keys"].as_array());
    assert_eq!(asked.map(Vec::len).collect::<Vec<_>>(), [5, 3, 1]);
}

#[tokio::test]
async fn only_a_read_that_asks_for_consistency_escapes_a_stale_answer() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    lag(&world).await;
    api.post(CHANGE_ROLE, json!({"userId": user.id, "role": "pm"})).await.is(200);

    let listed = api.list(&format!("{USERS}?email={}", user.email)).await;
    assert_eq!(listed[0]["role"], "user");
    assert_eq!(api.get(&format!("{USERS}/{}", user.id)).await.text("role"), "pm");

    let key = json!({"pk": {"S": format!("ACCOUNT#{}", user.id)}});
    for (consistent, role) in [(true, "pm"), (false, "user")] {
        let one = json!({"TableName": world.table(), "Key": key, "ConsistentRead": consistent});
        assert_eq!(read(&world, "GetItem", one).await["Item"]["role"]["S"], role);
        let batch = json!({"RequestItems": {world.table(): {"Keys": [key], "ConsistentRead": consistent}}});
        assert_eq!(read(&world, "BatchGetItem", batch).await["Responses"][world.table()][0]["role"]["S"], role);
        assert_eq!(world.proxy.take_violations().is_empty(), consistent);
    }
}

#[tokio::test]
async fn no_decision_rests_on_a_stale_answer() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (former, heir) = (world.passwordless("user").await, world.passwordless("user").await);
    let path = format!("{AGENCIES}/{}", world.agency(&admin, &former).await);
    lag(&world).await;
    admin.sudo().await.send("PATCH", &path, json!({"newOwnerId": heir.id})).await.is(200);

    assert_eq!(admin.list(AGENCIES).await[0]["ownerId"], former.id);
    assert!(former.list(AGENCIES).await.is_empty());
    let api = admin.sudo().await;
    delete(&api, &heir).await.refused(409, "owns_agencies");
    delete(&api, &former).await.is(200);
    former.get("/auth/me").await.refused(401, "unauthorized");
}

/// From now on, every read that may be stale sees the table as it is at this moment.
async fn lag(world: &World) {
    let replica = world.replica().await;
    world.proxy.inject(move |_| Some(Fault::Stale(replica.clone())));
}

/// Goes through the proxy as the SDK would, because the product makes no such read.
async fn read(world: &World, operation: &str, request: Value) -> Value {
    let signature =
        "AWS4-HMAC-SHA256 Credential=local/20260101/us-east-1/dynamodb/aws4_request, SignedHeaders=host, Signature=0";
    let client = (Client::new(&world.proxy.url).unwrap().with("authorization", signature))
        .with("content-type", "application/x-amz-json-1.0")
        .with("x-amz-date", "20260101T000000Z")
        .with("x-amz-target", &format!("DynamoDB_20120810.{operation}"));
    client.post("/", request).await.unwrap().is(200)
}
