//! Detecting the method, checking a password or an address, and the guess limit.

use countersign::internal::operator::Operator;

use crate::prelude::*;

const REAUTH: &str = "/api/admin/reauth";

#[tokio::test]
async fn detect_is_one_read_and_leaves_no_record() {
    let world = World::start().await;
    let admin = world.account(json!({"role": "admin", "password": PASSWORD, "providers": ["google"]})).await;
    let before = world.dump().await;
    world.proxy.take_calls();
    let detected = admin.get(REAUTH).await.is(200);
    assert_eq!(world.proxy.take_calls().len(), 1);
    assert_eq!((&detected["authMethod"], &detected["hasPassword"]), (&json!("password"), &json!(true)));
    assert_eq!((&detected["providers"], &detected["email"]), (&json!(["google"]), &json!(admin.email)));
    assert_eq!(world.dump().await, before);
}

#[tokio::test]
async fn the_admin_routes_need_an_admin_and_the_others_a_session() {
    let world = World::start().await;
    let (user, password) = (world.person("pm").await, json!({"password": PASSWORD}));
    user.get(REAUTH).await.refused(403, "forbidden");
    user.post(REAUTH, password.clone()).await.refused(403, "forbidden");
    world.api.post(REAUTH, password.clone()).await.refused(401, "unauthorized");
    user.get("/api/auth-client/reauth").await.is(200);
    assert_eq!(user.confirm(password).await.is(200)["expiresInSeconds"], 300);
}

#[tokio::test]
async fn a_wrong_password_is_recorded_and_the_session_lives_on() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    admin.post(REAUTH, json!({"password": format!("{PASSWORD} ")})).await.refused(401, "invalid_credentials");
    let record = world.last_audit().await;
    assert_eq!([&record["event"], &record["details"]["method"]], ["REAUTH_FAILED", "password"]);
    world.proxy.take_calls();
    admin.post(REAUTH, json!({"password": PASSWORD})).await.text("token");
    assert_eq!(world.proxy.take_calls().len(), 3);
}

#[tokio::test]
async fn five_failures_block_for_fifteen_minutes_and_ten_end_the_session() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let admin = world.person("admin").await;
    let (other_session, right) = (admin.in_another_session().await, json!({"password": PASSWORD}));
    let fail_five_times = async || {
        for _ in 0..5 {
            admin.confirm(json!({"password": "wrong"})).await.refused(401, "invalid_credentials");
        }
    };
    fail_five_times().await;
    let blocked = other_session.confirm(right.clone()).await;
    blocked.refused(429, "too_many_attempts");
    assert_eq!(blocked.header("retry-after"), "900");
    assert_eq!(world.audit("REAUTH_FAILED").await.len(), 6);
    assert_eq!(world.items("OUTBOX").await.len(), 1);
    admin.sign_in(&admin.email, PASSWORD).await.is(200);

    world.clock.advance(899);
    admin.confirm(right.clone()).await.is(429);
    world.clock.advance(1);
    admin.confirm(right).await.is(200);
    fail_five_times().await;
    admin.get("/auth/me").await.refused(401, "unauthorized");
    other_session.get("/auth/me").await.is(200);
}

#[tokio::test]
async fn a_right_answer_gives_back_its_own_count_and_no_other() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for _ in 0..5 {
        admin.token().await;
        admin.confirm(json!({"password": "wrong"})).await.is(401);
    }
    admin.confirm(json!({"password": PASSWORD})).await.is(429);
}

#[tokio::test]
async fn email_confirmation_is_only_for_the_passwordless_where_it_is_on() {
    let world = World::start().await;
    let (google, with_password) = (world.passwordless("super_admin").await, world.person("admin").await);
    let user = world.passwordless("user").await;
    let typed = json!({"confirmEmail": format!("  {} ", google.email.to_uppercase())});
    google.confirm(typed.clone()).await.refused(403, "method_not_allowed");

    Operator(&world.stack.services).allow_email_confirmation().await.unwrap();
    let refusal = with_password.confirm(json!({"confirmEmail": with_password.email})).await;
    assert_eq!(refusal.refused(403, "method_not_allowed")["methods"][0], "password");
    google.confirm(json!({"confirmEmail": user.email})).await.refused(401, "invalid_credentials");
    let api = google.holding(&google.confirm(typed).await.text("reauthToken"));
    api.post(CHANGE_ROLE, json!({"userId": user.id, "role": "admin"})).await.refused(403, "reauth_token_mismatch");
    delete(&api, &user).await.is(200);
}

#[tokio::test]
async fn verify_takes_exactly_one_credential() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    admin.confirm(json!({})).await.invalid("exactly one");
    admin.confirm(json!({"password": PASSWORD, "confirmEmail": admin.email})).await.invalid("exactly one");
    admin.confirm(json!({"password": "x".repeat(1025)})).await.invalid("`password`");
    admin.confirm(json!({"password": PASSWORD, "params": []})).await.invalid("`params`");
    assert!(world.items("GUESSES").await.is_empty());
}
