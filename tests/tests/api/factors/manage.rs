//! Listing and removing one's own factors.

use countersign_tests::factors::*;

use crate::prelude::*;

#[tokio::test]
async fn factors_are_listed_and_removed_and_the_owner_hears_of_each_change() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await;
    let mut lost = Passkey::enrol(&world, &app.device.sudo(&world, &user).await).await;
    let mut kept = Passkey::enrol(&world, &lost.device.sudo(&user).await).await;
    assert_eq!(user.methods().await, json!(["passkey", "totp", "recovery_code"]));
    let listed: Value = user.list(FACTORS).await.iter().map(|factor| json!([factor["id"], factor["type"]])).collect();
    assert_eq!(listed, json!([[lost.id, "passkey"], [kept.id, "passkey"], [app.id, "totp"]]));

    let lost_key = user.challenge(json!({})).await["publicKey"]["allowCredentials"][0].take();
    app.device.sudo(&world, &user).await.send("DELETE", &lost.path(), Value::Null).await.is(200);
    let mut options = user.challenge(json!({})).await;
    options["publicKey"]["allowCredentials"] = json!([lost_key]);
    user.confirm(json!({"passkey": lost.device.sign(options)})).await.refused(401, "invalid_credentials");

    kept.device.sudo(&user).await.send("DELETE", &app.path(), Value::Null).await.is(200);
    user.confirm(json!({"totp": app.device.next_code(&world)})).await.refused(403, "method_not_allowed");
    let sudo = user.proven(json!({"recoveryCode": app.recovery_codes[0]})).await;
    sudo.send("DELETE", &kept.path(), Value::Null).await.is(200);
    assert_eq!(user.methods().await, json!(["password", "email_code"]));
    assert_eq!(user.get(FACTORS).await.is(200), json!({"items": [], "nextCursor": null, "recoveryCodesLeft": 0}));

    let mail = world.mail_to(&user.email).await;
    let saying = |words| mail.iter().filter(|letter| letter["text"].as_str().unwrap().contains(words)).count();
    assert_eq!((saying("was added"), saying("was removed")), (3, 3));
    assert_eq!(world.audit("auth.factor.added").await.len(), 3);
}

#[tokio::test]
async fn a_token_removes_only_the_factor_that_it_was_given_for_and_nobody_elses() {
    let world = World::start().await;
    let (user, admin) = (world.person("user").await, world.person("super_admin").await);
    let app = App::enrol(&world, &user.sudo().await).await;
    let mut passkey = Passkey::enrol(&world, &app.device.sudo(&world, &user).await).await;
    admin.sudo().await.send("DELETE", &app.path(), Value::Null).await.refused(404, "not_found");

    let refusal = user.send("DELETE", &app.path(), Value::Null).await.refused(401, "reauth_required");
    let sudo = user.proven(passkey.device.proof(&user, intent_of(&refusal)).await).await;
    sudo.send("DELETE", &passkey.path(), Value::Null).await.refused(401, "reauth_token_mismatch");
    sudo.post(RECOVERY_CODES, Value::Null).await.refused(401, "reauth_token_mismatch");
    sudo.send("DELETE", &app.path(), Value::Null).await.is(200);
}

#[tokio::test]
async fn an_enrolment_that_a_password_began_is_void_once_the_account_has_a_factor() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::scan(&user.sudo().await).await;
    Passkey::enrol(&world, &user.sudo().await).await;
    user.post(TOTP_CONFIRM, json!({"code": app.code(&world, 0)})).await.refused(404, "code_not_found");
}

#[tokio::test]
async fn typing_ones_address_adds_no_factor() {
    let world = World::start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let user = world.passwordless("user").await;
    let sudo = user.proven(json!({"confirmEmail": user.email})).await;
    for path in [TOTP, PASSKEYS] {
        let refusal = sudo.post(path, Value::Null).await.refused(401, "reauth_token_mismatch");
        assert_eq!(refusal["challenge"]["methods"], json!(["email_code"]));
    }
}
