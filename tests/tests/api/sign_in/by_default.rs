//! A second factor protects sign-in without any setting, and its owner hears of guesses at it.

use countersign::internal::base::MINUTE;
use countersign_tests::factors::{App, other_than};

use crate::prelude::*;

async fn sign_in(world: &World, person: &Person, code: &str) -> Answer {
    world.api.post("/api/v1/auth/login", json!({"email": person.email, "password": PASSWORD, "totp": code})).await
}

async fn warnings(world: &World, person: &Person) -> Vec<Value> {
    let mut letters = world.mail_to(&person.email).await;
    letters.retain(|letter| letter["subject"].as_str().unwrap().starts_with("Someone may be guessing"));
    letters
}

#[tokio::test]
async fn a_factor_is_asked_for_until_someone_switches_that_off() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let stolen = admin.in_another_session().await;
    let app = App::enrol(&world, &admin.sudo().await).await.device;
    stolen.get("/auth/me").await.refused(401, "unauthorized");
    admin.get("/auth/me").await.is(200);

    for _ in 0..2 {
        world.api.sign_in(&admin.email, PASSWORD).await.refused(401, "factor_required");
        sign_in(&world, &admin, &app.next_code(&world)).await.is(200);
        world.set(json!({"otpTtlSeconds": 600})).await;
    }
    world.set(json!({"requireFactorAtSignIn": false})).await;
    world.set(json!({"otpTtlSeconds": 300})).await;
    world.api.sign_in(&admin.email, PASSWORD).await.is(200);
}

#[tokio::test]
async fn the_owner_is_told_of_the_first_wrong_factor_after_each_sign_in() {
    let world = World::start().await;
    let sam = world.person("user").await;
    let app = App::enrol(&world, &sam.sudo().await).await.device;
    world.set(json!({"requireFactorAtSignIn": true})).await;
    for round in 1..=2 {
        for _ in 0..4 {
            sign_in(&world, &sam, &other_than(&app.code(&world, 0))).await.refused(401, "invalid_credentials");
            assert_eq!(warnings(&world, &sam).await.len(), round);
        }
        sign_in(&world, &sam, &app.next_code(&world)).await.is(200);
    }
    assert!(warnings(&world, &sam).await[0]["text"].as_str().unwrap().contains("someone has your password"));
}

#[tokio::test]
async fn the_owner_is_told_when_a_session_guesses_too_slowly_to_be_blocked() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let sam = world.person("user").await;
    for failures in 1..=6 {
        sam.confirm(json!({"password": "not the password"})).await.refused(401, "invalid_credentials");
        assert_eq!(warnings(&world, &sam).await.len(), usize::from(failures >= 5));
        world.clock.advance(5 * MINUTE);
    }
}
