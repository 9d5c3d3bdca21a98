//! What `requireFactorAtSignIn` has ended, spared and counted stays so.

use countersign_tests::factors::Passkey;

use super::*;
use crate::sign_in::factor::LOGIN;

const ADDRESS: &str = "twofold@example.com";

async fn sign_in(world: &World, field: &str, factor: Value) -> Answer {
    world.api.post(LOGIN, json!({"email": ADDRESS, "password": SAVED_PASSWORD, field: factor})).await
}

/// Before anyone else has a session that this would end.
pub async fn make(world: &World) -> Value {
    let person = world.account(json!({"email": ADDRESS, "role": "user", "password": SAVED_PASSWORD})).await;
    let uri = sudo(&person).await.post("/api/auth-client/factors/totp", Value::Null).await.text("uri");
    let codes = person.post(TOTP_CONFIRM, json!({"code": app_code(world, &uri)})).await.is(200)["recoveryCodes"].take();
    let (proven, mut passkey) = (person.proven(json!({"recoveryCode": codes[0]})).await, Passkey::at(SITE));
    let made = passkey.create(proven.post("/api/auth-client/factors/passkeys", Value::Null).await.is(200));
    person.post(PASSKEYS_CONFIRM, json!({"passkey": made})).await.is(200);
    for is_on in [false, true] {
        world.set(json!({"requireFactorAtSignIn": is_on})).await;
    }

    world.clock.advance(30);
    let code = app_code(world, &uri);
    let proved = sign_in(world, "totp", json!(code)).await.text("accessToken");
    let answer = passkey.sign(sign_in(world, "totp", Value::Null).await.body);
    sign_in(world, "totp", json!("12345")).await.is(401);
    json!({"ended": person.access_token, "proved": proved, "code": code, "passkey": answer})
}

#[tokio::test]
async fn sessions_codes_challenges_and_counts_stand_as_they_did() {
    let mut seen = 0;
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, held) = (&saved.site.world, &saved.held["signIn"]);
        // The first five tables are older than these.
        let Some(proved) = held["proved"].as_str().map(|token| world.api.signed_in(token)) else { continue };
        world.api.signed_in(held["ended"].as_str().unwrap()).get(ME).await.refused(401, "unauthorized");
        let again = proved.post("/api/auth-client/reauth/confirm", json!({"totp": held["code"]})).await;
        assert_eq!(again.refused(401, "invalid_credentials")["usedToSignIn"], true);
        sign_in(world, "passkey", held["passkey"].clone()).await.is(200);

        let world = &Saved::open(&folder).await.site.world;
        for _ in 0..3 {
            sign_in(world, "totp", json!("12345")).await.is(401);
        }
        let locked = sign_in(world, "totp", json!("12345")).await.refused(423, "account_locked");
        assert!(locked["message"].as_str().unwrap().contains("the right password"), "{locked}");
        seen += 1;
    }
    assert!(seen > 0);
}

#[tokio::test]
async fn an_upgrade_asks_for_the_factor_at_the_next_sign_in_and_ends_no_session() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, fay) = (&saved.site.world, saved.person("fay"));
        for _ in 0..2 {
            fay.get(ME).await.is(200);
            world.api.sign_in(&fay.email, SAVED_PASSWORD).await.refused(401, "factor_required");
            world.clock.advance(30);
            let body = json!({"email": fay.email, "password": SAVED_PASSWORD, "totp": saved.app_code("authenticator")});
            world.api.post(LOGIN, body).await.is(200);
            // This stores the settings anew. Under a rule it would wait for votes.
            if saved.held["approvals"].is_null() {
                world.set(json!({"otpMaxAttempts": 4})).await;
            }
        }
    }
}
