//! Authenticator apps.

use countersign_tests::factors::*;

use crate::prelude::*;

#[tokio::test]
async fn an_app_counts_only_once_it_is_confirmed_and_then_approves_actions() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let app = App::scan(&admin.sudo().await).await;
    let code = app.code(&world, 0);
    admin.confirm(json!({"totp": code})).await.refused(403, "method_not_allowed");
    admin.post(TOTP_CONFIRM, json!({"code": other_than(&code)})).await.refused(401, "invalid_credentials");
    assert_eq!(recovery_codes(&admin.post(TOTP_CONFIRM, json!({"code": code})).await).len(), 10);
    admin.post(TOTP_CONFIRM, json!({"code": code})).await.refused(404, "code_not_found");
    admin.confirm(json!({"totp": code})).await.refused(401, "invalid_credentials");

    let code = app.next_code(&world);
    let token = admin.post("/api/admin/reauth", json!({"totp": format!("{} {}\n", &code[..3], &code[3..])})).await;
    delete(&admin.holding(&token.text("token")), &user).await.is(200);
    assert_eq!(world.last_audit().await["details"]["method"], "totp");
}

#[tokio::test]
async fn a_clock_may_be_one_step_off_and_no_step_is_used_twice() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await.device;
    world.clock.advance(120);
    for (drift, status) in [(-60, 401), (60, 401), (-30, 200), (30, 200), (30, 401), (0, 401)] {
        assert_eq!(user.confirm(json!({"totp": app.code(&world, drift)})).await.status, status, "{drift}");
    }
}

#[tokio::test]
async fn an_enrolment_ends_in_its_own_session_within_five_minutes() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::scan(&user.sudo().await).await;
    let confirm = async |person: &Person| person.post(TOTP_CONFIRM, json!({"code": app.code(&world, 0)})).await;
    confirm(&user.in_another_session().await).await.refused(404, "code_not_found");
    world.clock.advance(300);
    confirm(&user).await.refused(410, "code_expired");
    assert_eq!(user.methods().await, json!(["password", "email_code"]));
}

#[tokio::test]
async fn guesses_at_an_enrolment_are_limited() {
    let world = World::start().await;
    let user = world.person("user").await;
    let code = App::scan(&user.sudo().await).await.code(&world, 0);
    for _ in 0..5 {
        user.post(TOTP_CONFIRM, json!({"code": other_than(&code)})).await.refused(401, "invalid_credentials");
    }
    user.post(TOTP_CONFIRM, json!({"code": code})).await.refused(429, "too_many_attempts");
}

#[tokio::test]
async fn a_new_app_replaces_the_old_when_it_is_confirmed() {
    let world = World::start().await;
    let user = world.person("user").await;
    let old = App::enrol(&world, &user.sudo().await).await;
    App::scan(&old.device.sudo(&world, &user).await).await;
    let new = App::enrol(&world, &old.device.sudo(&world, &user).await).await;
    assert!(new.recovery_codes.is_empty());
    user.confirm(json!({"totp": old.device.next_code(&world)})).await.refused(401, "invalid_credentials");
    user.confirm(json!({"totp": new.device.next_code(&world)})).await.is(200);
    user.confirm(json!({"recoveryCode": old.recovery_codes[0]})).await.is(200);
}

#[tokio::test]
async fn using_an_app_moves_its_secret_to_the_newest_data_key() {
    let (old, new) = ("an-old-data-key-that-is-long-enough-00", "a-new-data-key-that-is-long-enough-000");
    let mut world = World::with(&[("DATA_KEY", old)]).await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await.device;
    for keys in [&format!("{new},{old}"), new] {
        world.redeploy(&[("DATA_KEY", keys)]).await;
        world.moved(&user).confirm(json!({"totp": app.next_code(&world)})).await.is(200);
    }
}
