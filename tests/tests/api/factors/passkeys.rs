//! Passkeys, with a software authenticator.

use countersign_tests::factors::*;

use crate::prelude::*;

async fn enrolled(world: &World) -> (Person, Passkey) {
    let admin = world.person("admin").await;
    let passkey = Passkey::enrol(world, &admin.sudo().await).await.device;
    (admin, passkey)
}

/// The authenticator signs for these, but they are not the console.
const OTHER_ORIGINS: [&str; 2] = ["http://localhost:1", "https://shop.localhost"];

#[tokio::test]
async fn an_assertion_approves_the_intent_of_its_challenge_once() {
    let world = World::start().await;
    let (admin, mut passkey) = enrolled(&world).await;
    let (user, other) = (world.passwordless("user").await, world.passwordless("user").await);
    let proof = passkey.proof(&admin, json!({"action": "delete_user", "target": user.id})).await;
    admin.confirm(json!({"passkey": proof["passkey"], "target": other.id})).await.invalid("`target`");
    let sudo = admin.proven(proof.clone()).await;
    delete(&sudo, &other).await.refused(403, "reauth_token_mismatch");
    delete(&sudo, &user).await.is(200);
    assert_eq!(world.last_audit().await["details"]["method"], "passkey");

    admin.confirm(proof.clone()).await.refused(404, "code_not_found");
    admin.challenge(json!({})).await;
    admin.confirm(proof).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn a_challenge_is_for_one_session_five_minutes_and_one_answer() {
    let world = World::without_a_factor_at_sign_in().await;
    let (admin, mut passkey) = enrolled(&world).await;
    let other_session = admin.in_another_session().await;
    let proof = passkey.proof(&admin, json!({})).await;
    other_session.confirm(proof.clone()).await.refused(404, "code_not_found");
    world.clock.advance(300);
    admin.confirm(proof.clone()).await.refused(410, "code_expired");
    other_session.challenge(json!({})).await;
    other_session.confirm(proof.clone()).await.refused(401, "invalid_credentials");

    let right = passkey.proof(&admin, json!({})).await;
    admin.confirm(proof).await.refused(401, "invalid_credentials");
    admin.confirm(right).await.refused(404, "code_not_found");
    passkey.sudo(&admin).await;
}

#[tokio::test]
async fn the_user_must_be_verified_whatever_the_client_asks_of_the_authenticator() {
    let world = World::start().await;
    let (admin, mut passkey) = enrolled(&world).await;
    let weakened = |mut options: Value, pointer: &str| {
        assert_eq!(std::mem::replace(options.pointer_mut(pointer).unwrap(), json!("discouraged")), "required");
        options
    };
    let assertion = passkey.sign(weakened(admin.challenge(json!({})).await, "/publicKey/userVerification"));
    admin.confirm(json!({"passkey": assertion})).await.refused(401, "invalid_credentials");

    let options = passkey.sudo(&admin).await.post(PASSKEYS, Value::Null).await.is(200);
    let selection = &options["publicKey"]["authenticatorSelection"];
    assert_eq!([&selection["residentKey"], &selection["requireResidentKey"]], [&json!("preferred"), &json!(false)]);
    let credential = passkey.create(weakened(options, "/publicKey/authenticatorSelection/userVerification"));
    admin.post(PASSKEYS_CONFIRM, json!({"passkey": credential})).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn what_was_signed_on_another_origin_is_refused() {
    let world = World::start().await;
    let (admin, mut passkey) = enrolled(&world).await;
    let options = passkey.sudo(&admin).await.post(PASSKEYS, Value::Null).await.is(200);
    for origin in OTHER_ORIGINS {
        passkey.origin = origin.to_owned();
        admin.confirm(passkey.proof(&admin, json!({})).await).await.refused(401, "invalid_credentials");
        let credential = passkey.create(options.clone());
        admin.post(PASSKEYS_CONFIRM, json!({"passkey": credential})).await.refused(401, "invalid_credentials");
    }
}

#[tokio::test]
async fn an_allowed_origin_within_the_domain_is_accepted() {
    let world = World::with(&[("ALLOWED_ORIGINS", OTHER_ORIGINS[1])]).await;
    let (admin, mut passkey) = enrolled(&world).await;
    passkey.origin = OTHER_ORIGINS[1].to_owned();
    admin.confirm(passkey.proof(&admin, json!({})).await).await.is(200);
}

#[tokio::test]
async fn another_accounts_passkey_is_refused() {
    let world = World::start().await;
    let ((admin, _), (stranger, mut passkey)) = (enrolled(&world).await, enrolled(&world).await);
    let mut options = stranger.challenge(json!({})).await;
    options["publicKey"]["challenge"] = admin.challenge(json!({})).await["publicKey"]["challenge"].take();
    admin.confirm(json!({"passkey": passkey.sign(options)})).await.refused(401, "invalid_credentials");
    admin.confirm(json!({"passkey": {"id": "x"}})).await.invalid("`passkey");
}

#[tokio::test]
async fn an_enrolment_takes_one_answer_to_its_own_challenge_in_its_own_session() {
    let world = World::start().await;
    let (user, mut passkey) = (world.person("user").await, Passkey::at(&world.stack.url));
    let mut begin = async || passkey.create(user.sudo().await.post(PASSKEYS, Value::Null).await.is(200));
    let late = begin().await;
    world.clock.advance(300);
    user.post(PASSKEYS_CONFIRM, late.clone()).await.refused(410, "code_expired");
    let credential = begin().await;
    user.post(PASSKEYS_CONFIRM, late).await.refused(401, "invalid_credentials");
    user.in_another_session().await.post(PASSKEYS_CONFIRM, credential.clone()).await.refused(404, "code_not_found");
    user.post(PASSKEYS_CONFIRM, json!({"passkey": credential, "name": " "})).await.invalid("`name`");
    let named = json!({"passkey": credential, "name": "Work laptop"});
    assert_eq!(user.post(PASSKEYS_CONFIRM, named).await.text("name"), "Work laptop");
    user.post(PASSKEYS_CONFIRM, credential).await.refused(404, "code_not_found");
}

#[tokio::test]
async fn a_challenge_is_long_and_never_repeated() {
    let world = World::start().await;
    let (user, mut seen) = (world.person("user").await, std::collections::BTreeSet::new());
    Passkey::enrol(&world, &user.sudo().await).await;
    for _ in 0..10 {
        let challenge = user.challenge(json!({})).await["publicKey"]["challenge"].as_str().unwrap().to_owned();
        assert!(challenge.len() * 6 >= 256 && seen.insert(challenge));
    }
}
