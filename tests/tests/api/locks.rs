//! When a lock ends: at the time that was told, or with the password that it guarded.

use countersign_tests::factors::{App, other_than};

use crate::prelude::*;

const NEW: &str = "copper meadow violin";
const CHANGE_PASSWORD: &str = "/api/auth-client/change-password";
const LONG_SESSIONS: (&str, &str) = ("ACCESS_TOKEN_SECONDS", "86400");

async fn guess(person: &Person, body: Value, times: usize) {
    for _ in 0..times {
        person.confirm(body.clone()).await.refused(401, "invalid_credentials");
    }
}

async fn guess_password(person: &Person, times: usize) {
    guess(person, json!({"password": "wrong"}), times).await;
}

/// The same person, signed in with the new password.
async fn reset(world: &World, person: &Person) -> Person {
    world.api.post("/auth/forgot-password", json!({"email": person.email})).await.is(200);
    let chosen = json!({"token": world.link_token(&person.email).await, "password": NEW});
    world.api.post("/auth/reset-password", chosen).await.is(200);
    person.with_tokens(&world.api.sign_in(&person.email, NEW).await)
}

/// Waits as long as the answer says, and gives the seconds.
fn wait(world: &World, refusal: &Answer) -> i64 {
    let seconds = refusal.header("retry-after").parse().unwrap();
    world.clock.advance(seconds);
    seconds
}

#[tokio::test]
async fn a_reset_lifts_a_block_that_the_old_password_earned() {
    let world = World::start().await;
    let user = world.person("user").await;
    guess_password(&user, 5).await;
    let user = reset(&world, &user).await;
    guess_password(&user, 4).await;
    user.confirm(json!({"password": NEW})).await.is(200);
}

#[tokio::test]
async fn a_change_of_password_clears_its_guesses_from_all_three_counts() {
    let world = World::with(&[LONG_SESSIONS]).await;
    let user = world.person("user").await;
    guess_password(&user, 4).await;
    world.clock.advance(900);
    guess_password(&user, 4).await;
    for _ in 0..5 {
        world.api.sign_in(&user.email, "wrong").await;
    }
    user.sudo().await.post(CHANGE_PASSWORD, json!({"currentPassword": PASSWORD, "newPassword": NEW})).await.is(200);

    world.api.sign_in(&user.email, NEW).await.is(200);
    // The session would have ended at the second of these, and the account been blocked at the first.
    guess_password(&user, 4).await;
    user.confirm(json!({"password": NEW})).await.is(200);
}

#[tokio::test]
async fn guesses_at_a_factor_stay_counted() {
    for wrong_passwords in [0, 2] {
        let world = World::without_a_factor_at_sign_in().await;
        let user = world.person("user").await;
        let app = App::enrol(&world, &user.sudo().await).await.device;
        let wrong = json!({"totp": other_than(&app.code(&world, 0))});
        guess(&user, wrong.clone(), 5 - wrong_passwords).await;
        for _ in 0..wrong_passwords {
            let change = json!({"currentPassword": "wrong", "newPassword": NEW});
            user.post(CHANGE_PASSWORD, change).await.refused(401, "invalid_credentials");
        }
        let user = reset(&world, &user).await;
        guess(&user, wrong, wrong_passwords).await;
        user.confirm(json!({"totp": app.next_code(&world)})).await.refused(429, "too_many_attempts");
    }
}

#[tokio::test]
async fn the_wait_for_a_code_covers_every_failure_in_its_way() {
    let world = World::with(&[LONG_SESSIONS]).await;
    world.set(json!({"otpMaxAttempts": 2})).await;
    let user = world.person("user").await;
    for pause in [300, 300, 0] {
        guess_password(&user, 1).await;
        world.clock.advance(pause);
    }
    let by_code = async || user.confirm(json!({"code": user.mailed_code(&world, Value::Null).await})).await;
    assert_eq!(wait(&world, &by_code().await), 600);
    by_code().await.is(200);
}

#[tokio::test]
async fn the_wait_for_a_locked_address_covers_its_network_too() {
    let world = World::with(&[("SIGN_IN_FAILURES_PER_IP", "5"), ("CLIENT_IP_HEADER", "x-forwarded-for")]).await;
    let user = world.person("user").await;
    let [home, office] = ["203.0.113.1", "203.0.113.2"].map(|address| world.api.with("x-forwarded-for", address));
    for _ in 0..5 {
        home.sign_in(&user.email, "wrong").await;
    }
    world.clock.advance(600);
    for number in 0..5 {
        office.sign_in(&format!("typo-{number}@example.com"), "wrong").await.is(401);
    }
    assert_eq!(home.sign_in(&user.email, PASSWORD).await.header("retry-after"), "300");
    let refusal = office.sign_in(&user.email, PASSWORD).await;
    refusal.refused(423, "account_locked");
    assert_eq!(wait(&world, &refusal), 900);
    office.sign_in(&user.email, PASSWORD).await.is(200);
}
