//! An invitation waits for a newcomer, and every mail until their first sign-in suits one.

use countersign::internal::base::{DAY, HOUR};

use crate::prelude::*;

const ROBIN: &str = "robin@example.com";

/// A world in which Robin has just been invited, Robin's id, and the link's token.
async fn invited() -> (World, String, String) {
    let world = World::start().await;
    let id = as_admin(&world, "/api/admin/users", json!({"email": ROBIN, "role": "user"})).await.text("id");
    let token = world.link_token(ROBIN).await;
    (world, id, token)
}

async fn as_admin(world: &World, path: &str, body: Value) -> Answer {
    let answer = world.person("admin").await.sudo().await.post(path, body).await;
    assert!(answer.status < 300, "{}", answer.body);
    answer
}

async fn choose(world: &World, token: &str) -> Answer {
    world.api.post("/auth/reset-password", json!({"token": token, "password": PASSWORD})).await
}

async fn ask_again(world: &World) -> String {
    world.api.post("/auth/forgot-password", json!({"email": ROBIN})).await.is(200);
    world.link_token(ROBIN).await
}

async fn subjects(world: &World) -> Vec<Value> {
    world.mail_to(ROBIN).await.iter().rev().map(|letter| letter["subject"].clone()).collect()
}

#[tokio::test]
async fn it_works_once_for_seven_days_and_says_so() {
    for (age, status) in [(2 * DAY, 200), (7 * DAY - 1, 200), (7 * DAY, 400)] {
        let (world, _, token) = invited().await;
        assert!(world.mail_to(ROBIN).await[0]["text"].as_str().unwrap().contains("once, for seven days"));
        let kept_until: i64 = world.items("RESET").await[0]["ttl"]["N"].as_str().unwrap().parse().unwrap();
        assert!(kept_until > world.clock.now().plus(7 * DAY).seconds());
        world.clock.advance(age);
        choose(&world, &token).await.is(status);
        choose(&world, &token).await.refused(400, "invalid_token");
    }
}

#[tokio::test]
async fn it_outlives_what_an_admin_does_to_prepare_the_account() {
    let (world, id, token) = invited().await;
    as_admin(&world, CHANGE_ROLE, json!({"userId": id, "role": "reviewer"})).await;
    as_admin(&world, "/api/admin/reset-factors", json!({"userId": id})).await;
    as_admin(&world, "/api/admin/user-status", json!({"userId": id, "status": "active"})).await;
    choose(&world, &token).await.is(200);
    assert_eq!(world.api.sign_in(ROBIN, PASSWORD).await.is(200)["admin"]["role"], "reviewer");
    assert_eq!(subjects(&world).await, ["Set your password", "Your account is ready"]);
}

#[tokio::test]
async fn so_does_the_link_that_they_ask_for_once_it_has_run_out() {
    let (world, id, _) = invited().await;
    world.clock.advance(8 * DAY);
    let token = ask_again(&world).await;
    as_admin(&world, CHANGE_ROLE, json!({"userId": id, "role": "reviewer"})).await;
    choose(&world, &token).await.is(200);
}

#[tokio::test]
async fn deactivation_voids_it_for_good_and_reactivation_mails_another() {
    let (world, id, token) = invited().await;
    let asked_for = ask_again(&world).await;
    for status in ["deactivated", "active"] {
        as_admin(&world, "/api/admin/user-status", json!({"userId": id, "status": status})).await;
        choose(&world, &asked_for).await.refused(400, "invalid_token");
        choose(&world, &token).await.refused(400, "invalid_token");
    }
    world.clock.advance(2 * DAY);
    choose(&world, &world.link_token(ROBIN).await).await.is(200);
}

#[tokio::test]
async fn a_newcomer_is_never_told_of_a_password_that_they_never_had() {
    let (world, _, invitation) = invited().await;
    for _ in 0..5 {
        world.api.sign_in(ROBIN, "what was it").await;
    }
    let late = ask_again(&world).await;
    world.clock.advance(HOUR);
    choose(&world, &late).await.refused(400, "invalid_token");
    choose(&world, &ask_again(&world).await).await.is(200);
    choose(&world, &invitation).await.refused(400, "invalid_token");
    world.api.sign_in(ROBIN, PASSWORD).await.is(200);

    assert_eq!(
        subjects(&world).await,
        ["Set your password", "Set your password", "Set your password", "Your account is ready"]
    );
    for letter in world.mail_to(ROBIN).await {
        let words = letter["text"].as_str().unwrap().replace("/reset-password#", "").to_lowercase();
        assert!(["reset", "changed", "forgot"].iter().all(|word| !words.contains(word)), "{words}");
    }
}

#[tokio::test]
async fn once_they_have_a_password_a_reset_is_a_reset() {
    let (world, id, invitation) = invited().await;
    choose(&world, &invitation).await.is(200);
    let voided = ask_again(&world).await;
    as_admin(&world, CHANGE_ROLE, json!({"userId": id, "role": "reviewer"})).await;
    choose(&world, &voided).await.refused(400, "invalid_token");
    choose(&world, &ask_again(&world).await).await.is(200);
    assert_eq!(subjects(&world).await[3..], ["Reset your password", "Your password was changed"]);
}
