//! `countersign data-key`

use countersign::internal::base::MINUTE;
use countersign_tests::factors::App;
use countersign_tests::{Checked, World};
use serde_json::json;

use crate::harness::{Finished, against, closed_pipe, run};

const OLD: &str = "an-old-data-key-that-is-long-enough-00";
const NEW: &str = "a-new-data-key-that-is-long-enough-000";

async fn ask(world: &World) -> Finished {
    run(&mut against(world, &["data-key"])).await
}

#[track_caller]
fn assert_not_yet(said: &Finished, counts: &str, advice: &str) {
    assert!(said.code == Some(1) && said.stdout.contains(counts) && said.stderr.contains(advice), "{said:#?}");
}

#[tokio::test]
async fn it_says_that_the_old_key_can_go_only_when_nothing_needs_it() {
    let mut world = World::with(&[("DATA_KEY", OLD)]).await;
    App::enrol(&world, &world.person("user").await.sudo().await).await;
    world.as_super_admin("POST", "/api/admin/gemini-config", json!({"apiKey": "a-gemini-key"})).await.is(200);
    assert!(ask(&world).await.success().ends_with("There is no old key.\n"));

    world.redeploy(&[("DATA_KEY", &format!("{NEW},{OLD}"))]).await;
    assert_not_yet(
        &ask(&world).await,
        "(old) is needed by Gemini API keys: 1, authenticator apps: 1",
        "keep the old key",
    );
    let unread = against(&world, &["data-key"]).stdout(closed_pipe()).stderr(closed_pipe()).status().await.unwrap();
    assert_eq!(unread.code(), Some(1));
    // A function that has not yet fetched the new list may still encrypt with the old key.
    world.stack.keep_up().await.unwrap();
    assert_not_yet(&ask(&world).await, "(old) is needed by nothing", "keep the old key");

    world.clock.advance(10 * MINUTE);
    world.stack.keep_up().await.unwrap();
    let said = ask(&world).await.success();
    assert!(said.contains("(first) is needed by Gemini API keys: 1, authenticator apps: 1"), "{said}");
    assert!(said.ends_with("The old key can go. Store the first key alone.\n"), "{said}");
}

#[tokio::test]
async fn what_is_short_lived_keeps_the_old_key_and_a_key_that_is_gone_is_named() {
    let mut world = World::with(&[("DATA_KEY", OLD)]).await;
    world.person("user").await.post("/api/auth-client/reauth/request", json!({})).await.is(200);
    world.backend().await.open(json!({})).await;
    let counts = "mailed codes: 1, mails to be sent: 1, requests that wait for their user: 1";

    world.redeploy(&[("DATA_KEY", &format!("{NEW},{OLD}"))]).await;
    for _ in 0..2 {
        world.stack.keep_up().await.unwrap();
        world.clock.advance(10 * MINUTE);
    }
    // The command reads the real clock, by which neither has expired.
    assert_not_yet(&ask(&world).await, &format!("(old) is needed by {counts}"), "keep the old key");
    world.redeploy(&[("DATA_KEY", NEW)]).await;
    assert_not_yet(&ask(&world).await, &format!("(not in the list) is needed by {counts}"), "Add that key again");
}
