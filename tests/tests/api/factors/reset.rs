//! An admin removes the factors of someone who lost theirs.

use countersign_tests::factors::*;

use crate::prelude::*;

async fn reset(api: &countersign_tests::Api, user: &Person) -> Answer {
    api.post("/api/admin/reset-factors", json!({"userId": user.id})).await
}

#[tokio::test]
async fn a_reset_removes_every_factor_and_ends_the_sessions() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    let app = App::enrol(&world, &user.sudo().await).await;
    let mut passkey = Passkey::enrol(&world, &app.device.sudo(&world, &user).await).await.device;
    let earlier_token = passkey.sudo(&user).await;

    assert_eq!(reset(&admin.sudo().await, &user).await.is(200)["removed"], json!(["passkey", "totp", "recovery_code"]));
    let record = world.last_audit().await;
    assert_eq!(
        [&record["event"], &record["actorId"], &record["targetId"]],
        ["action.reset_factors", &admin.id, &user.id]
    );
    assert!(world.mail_to(&user.email).await[0]["text"].as_str().unwrap().contains("An admin removed"));
    earlier_token.post(TOTP, Value::Null).await.refused(401, "unauthorized");
    world
        .api
        .post("/api/v1/auth/refresh", json!({"refreshToken": user.refresh_token}))
        .await
        .refused(401, "unauthorized");
    let user = user.in_another_session().await;
    assert_eq!(user.get(FACTORS).await.is(200), json!({"items": [], "nextCursor": null, "recoveryCodesLeft": 0}));

    assert_eq!(App::enrol(&world, &user.sudo().await).await.recovery_codes.len(), 10);
    assert_eq!(user.methods().await, json!(["totp", "recovery_code"]));
    user.confirm(json!({"recoveryCode": app.recovery_codes[0]})).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn nobody_resets_their_own_or_those_of_someone_they_do_not_manage() {
    let world = World::start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    let (google, user) = (world.passwordless("super_admin").await, world.person("user").await);
    let as_owner = App::enrol(&world, &owner.sudo().await).await.device.sudo(&world, &owner).await;
    let (as_admin, as_user) = (admin.sudo().await, user.sudo().await);
    let by_typing = google.proven(json!({"confirmEmail": google.email})).await;

    let before = world.data().await;
    reset(&as_owner, &owner).await.refused(409, "self_action");
    reset(&as_admin, &owner).await.refused(403, "forbidden");
    reset(&as_user, &owner).await.refused(403, "forbidden");
    reset(&by_typing, &owner).await.refused(403, "reauth_token_mismatch");
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn a_code_that_is_being_checked_during_a_reset_brings_no_factor_back() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    let (codes, sudo) = (App::enrol(&world, &user.sudo().await).await.recovery_codes, admin.sudo().await);
    let checking = user.confirm(json!({"recoveryCode": codes[0]}));
    world.proxy.pause("TOKEN").between(checking, reset(&sudo, &user)).await.refused(401, "unauthorized");
    assert!(user.in_another_session().await.list(FACTORS).await.is_empty());
}
