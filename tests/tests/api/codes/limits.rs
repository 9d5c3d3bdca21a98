//! How long a code lives, how often it may be guessed at, and how many are sent.

use countersign_tests::factors::{REQUEST, other_than};

use crate::prelude::*;

#[tokio::test]
async fn a_code_lives_for_its_setting_and_a_shorter_one_holds_at_once() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let user = world.passwordless("user").await;
    let after = async |seconds| {
        let code = user.mailed_code(&world, Value::Null).await;
        world.clock.advance(seconds);
        json!({"code": code})
    };
    user.confirm(after(299).await).await.is(200);
    user.confirm(after(300).await).await.refused(410, "code_expired");
    world.set(json!({"otpTtlSeconds": 600})).await;
    user.confirm(after(599).await).await.is(200);
    let body = after(60).await;
    world.set(json!({"otpTtlSeconds": 60})).await;
    user.confirm(body).await.refused(410, "code_expired");
}

#[tokio::test]
async fn a_new_code_replaces_the_old() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let (old, new) = (user.mailed_code(&world, Value::Null).await, user.mailed_code(&world, Value::Null).await);
    user.confirm(json!({"code": old})).await.refused(401, "invalid_credentials");
    user.confirm(json!({"code": new})).await.is(200);
}

#[tokio::test]
async fn new_codes_earn_no_extra_guesses() {
    let world = World::start().await;
    let user = world.person("user").await;
    for guesses in [2, 2, 1] {
        let wrong = other_than(&user.mailed_code(&world, Value::Null).await);
        for _ in 0..guesses {
            user.confirm(json!({"code": wrong})).await.refused(401, "invalid_credentials");
        }
    }
    let other_session = user.in_another_session().await;
    let code = other_session.mailed_code(&world, Value::Null).await;
    other_session.confirm(json!({"code": code})).await.refused(429, "too_many_attempts");
    other_session.confirm(json!({"password": PASSWORD})).await.refused(429, "too_many_attempts");
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_guesses_stop_at_the_setting() {
    for allowed in [5, 2] {
        let world = World::start().await;
        world.set(json!({"otpMaxAttempts": allowed})).await;
        let user = world.passwordless("user").await;
        let code = user.mailed_code(&world, Value::Null).await;
        let answers = join_all((0..20).map(|_| user.confirm(json!({"code": other_than(&code)})))).await;
        assert_eq!((count(&answers, 401), count(&answers, 429)), (allowed, 20 - allowed));
        user.confirm(json!({"code": code})).await.refused(429, "too_many_attempts");
        let fresh = user.mailed_code(&world, Value::Null).await;
        user.confirm(json!({"code": fresh})).await.refused(429, "too_many_attempts");
    }
}

#[tokio::test]
async fn five_unused_codes_are_sent_to_an_account_in_fifteen_minutes() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let user = world.person("user").await;
    for _ in 0..5 {
        user.post(REQUEST, Value::Null).await.is(200);
    }
    let refusal = user.in_another_session().await.post(REQUEST, Value::Null).await;
    refusal.refused(429, "too_many_attempts");
    assert_eq!(refusal.header("retry-after"), "900");
    assert_eq!(world.mail_to(&user.email).await.len(), 5);

    world.clock.advance(899);
    user.post(REQUEST, Value::Null).await.is(429);
    world.clock.advance(1);
    user.post(REQUEST, Value::Null).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_requests_send_no_sixth_code() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    for _ in 0..4 {
        user.post(REQUEST, Value::Null).await.is(200);
    }
    world.proxy.gather("CODE", 6);
    let answers = join_all((0..6).map(|_| user.post(REQUEST, Value::Null))).await;
    assert_eq!((count(&answers, 200), count(&answers, 429)), (1, 5));
    assert_eq!(world.mail_to(&user.email).await.len(), 5);
}

#[tokio::test]
async fn a_code_that_was_used_does_not_count_toward_the_five() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    for _ in 0..4 {
        user.post(REQUEST, Value::Null).await.is(200);
    }
    for _ in 0..6 {
        user.confirm(json!({"code": user.mailed_code(&world, Value::Null).await})).await.is(200);
    }
    user.post(REQUEST, Value::Null).await.is(200);
    user.post(REQUEST, Value::Null).await.refused(429, "too_many_attempts");
}

#[tokio::test]
async fn nor_does_a_change_of_address_that_was_confirmed() {
    let world = World::start().await;
    let mut user = world.person("user").await;
    for number in 0..6 {
        let email = format!("move-{number}@example.com");
        let change = json!({"currentEmail": user.email, "password": PASSWORD, "newEmail": email});
        user.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
        user.post("/api/auth-client/change-email/confirm", json!({"code": world.code(&email).await})).await.is(200);
        user.email = email;
    }
}
