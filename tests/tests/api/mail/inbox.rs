//! The inbox of `countersign dev`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::Router;
use countersign_cli::local::{Options, Stack};
use countersign_tests::loopback::serve;
use http::HeaderMap;

use crate::prelude::*;

#[tokio::test]
async fn the_inbox_answers_while_the_table_is_never_still() {
    const WRITES: usize = 50;
    let world = World::start().await;
    let kim = world.person("user").await;
    world.api.post("/auth/forgot-password", json!({"email": kim.email})).await;

    let (options, table, reads) =
        (Options::new(&world.database), world.table().to_owned(), Arc::<AtomicUsize>::default());
    let (database, counted) = (Arc::new(world.database), reads.clone());
    let write_before_each_read = async move |headers: HeaderMap, body: String| {
        let operation = headers["x-amz-target"].to_str().unwrap().rsplit('.').next().unwrap();
        let number = counted.fetch_add(1, Ordering::Relaxed);
        if number < WRITES {
            let item = json!({"pk": {"S": format!("OTHER#{number}")}});
            database.call("PutItem", json!({"TableName": table, "Item": item})).await.unwrap();
        }
        database.call(operation, serde_json::from_str(&body).unwrap()).await.unwrap().to_string()
    };
    let (stream_url, _server) = serve(Router::new().fallback(write_before_each_read)).await;
    let stack = Stack::start(Options { stream_url, ..options }).await.unwrap();

    let letters = stack.mail.letters().await.unwrap();
    assert_eq!(Vec::from_iter(letters.iter().map(|letter| &letter.to)), [&kim.email]);
    assert!(reads.load(Ordering::Relaxed) < WRITES, "it waited for the writes to stop");
}
