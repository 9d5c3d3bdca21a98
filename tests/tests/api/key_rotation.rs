//! Changing the data key loses nothing, and needs nobody's help.

use countersign::internal::base::MINUTE;
use countersign::internal::operator::Operator;
use countersign_tests::app::ACTION;
use countersign_tests::factors::App;
use countersign_tests::team::Team;

use crate::prelude::*;

const OLD: &str = "an-old-data-key-that-is-long-enough-00";
const NEW: &str = "a-new-data-key-that-is-long-enough-000";

async fn deploy(world: &mut World, keys: &[&str]) {
    world.redeploy(&[("DATA_KEY", &keys.join(","))]).await;
}

#[tokio::test]
async fn authenticators_and_the_gemini_key_outlive_the_key_that_encrypted_them() {
    let mut world = World::with(&[("DATA_KEY", OLD)]).await;
    let (sam, shop) = (world.person("user").await, world.backend().await);
    let app = App::enrol(&world, &sam.sudo().await).await.device;
    let kims_app = App::enrol(&world, &shop.open(json!({})).await.for_factors().await).await.device;
    world.as_super_admin("POST", "/api/admin/gemini-config", json!({"apiKey": "a-gemini-key"})).await.is(200);
    world.stack.keep_up().await.unwrap();

    deploy(&mut world, &[NEW, OLD]).await;
    world.stack.keep_up().await.unwrap();
    deploy(&mut world, &[NEW]).await;

    world.moved(&sam).confirm(json!({"totp": app.next_code(&world)})).await.is(200);
    let shop = countersign_tests::app::Backend { api: world.api.signed_in(&shop.key), ..shop };
    shop.open(json!({"target": "prj_2"})).await.confirm(json!({"totp": kims_app.next_code(&world)})).await.is(200);
    let gemini = Operator(&world.stack.services).gemini_config().await.unwrap();
    assert_eq!(gemini.api_key.unwrap().expose(), "a-gemini-key");
}

#[tokio::test]
async fn what_a_function_encrypts_before_it_has_seen_the_new_key_is_moved_too() {
    let mut world = World::with(&[("DATA_KEY", &format!("{NEW},{OLD}"))]).await;
    let sam = world.person("user").await;
    world.stack.keep_up().await.unwrap();
    deploy(&mut world, &[OLD]).await;
    let app = App::enrol(&world, &world.moved(&sam).sudo().await).await.device;

    deploy(&mut world, &[NEW, OLD]).await;
    world.clock.advance(10 * MINUTE);
    world.stack.keep_up().await.unwrap();
    deploy(&mut world, &[NEW]).await;
    world.moved(&sam).confirm(json!({"totp": app.next_code(&world)})).await.is(200);
}

#[tokio::test]
async fn a_secret_whose_key_is_gone_raises_the_alarm_and_is_moved_once_the_key_is_back() {
    let mut world = World::with(&[("DATA_KEY", OLD)]).await;
    let sam = world.person("user").await;
    let app = App::enrol(&world, &sam.sudo().await).await.device;
    deploy(&mut world, &[NEW]).await;
    world.clock.advance(10 * MINUTE);
    world.stack.keep_up().await.unwrap();
    assert_eq!(world.metric("ServerErrors"), 1);

    deploy(&mut world, &[NEW, OLD]).await;
    world.stack.keep_up().await.unwrap();
    deploy(&mut world, &[NEW]).await;
    world.moved(&sam).confirm(json!({"totp": app.next_code(&world)})).await.is(200);
}

#[tokio::test]
async fn a_request_that_waits_for_votes_does_not_need_the_old_key() {
    let mut team = Team::of(World::with(&[("DATA_KEY", OLD)]).await).await;
    let shop = team.world.key(json!({})).await;
    team.rule(&[ACTION], 1).await;
    let kim = shop.approved(json!({})).await;
    deploy(&mut team.world, &[NEW]).await;
    let shop = countersign_tests::app::Backend { api: team.world.api.signed_in(&shop.key), ..shop };
    let request = shop.ask(json!({})).await.refused(403, "approval_required")["request"].take();
    assert_eq!([&request["id"], &request["waitingFor"]], [kim.request_id(), "approvers"]);
}
