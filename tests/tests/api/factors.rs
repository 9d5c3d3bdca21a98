//! Authenticator apps, passkeys and recovery codes, and the rules that hold for every one-time proof.

mod admins;
mod authenticator;
mod manage;
mod passkeys;
mod recovery;
mod reset;
mod syncing;

use countersign_tests::factors::*;

use crate::prelude::*;

/// Five, because the guess limit lets no more be checked at once.
async fn assert_one_token(world: &World, person: &Person, proof: Value, others: u16) {
    let before = world.items("TOKEN").await.len();
    world.proxy.gather("TOKEN", 5);
    let answers = join_all((0..5).map(|_| person.confirm(proof.clone()))).await;
    assert_eq!((count(&answers, 200), count(&answers, others)), (1, 4), "{proof}");
    assert_eq!(world.items("TOKEN").await.len(), before + 1, "{proof}");
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_uses_of_one_proof_give_one_token() {
    let world = World::start().await;
    let user = world.person("user").await;
    assert_one_token(&world, &user, json!({"code": user.mailed_code(&world, Value::Null).await}), 404).await;

    let mut passkey = Passkey::enrol(&world, &user.sudo().await).await;
    assert_one_token(&world, &user, passkey.device.proof(&user, json!({})).await, 404).await;
    assert_one_token(&world, &user, json!({"recoveryCode": passkey.recovery_codes[0]}), 401).await;

    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await.device;
    assert_one_token(&world, &user, json!({"totp": app.next_code(&world)}), 401).await;
}

#[tokio::test]
async fn an_account_with_a_factor_cannot_fall_back() {
    let world = World::start().await;
    world.set(json!({"allowEmailConfirmation": true, "requireReauthDeleteAccount": false})).await;
    for (factor, user) in [("totp", world.person("user").await), ("passkey", world.passwordless("user").await)] {
        let by_mail = async || user.proven(json!({"code": user.mailed_code(&world, Value::Null).await})).await;
        let (sudo, earlier_token) = (by_mail().await, by_mail().await);
        let earlier_code = user.mailed_code(&world, Value::Null).await;
        let path = match factor {
            "totp" => App::enrol(&world, &sudo).await.path(),
            _ => Passkey::enrol(&world, &sudo).await.path(),
        };
        let before = world.data().await;
        for weaker in
            [json!({"password": PASSWORD}), json!({"code": earlier_code}), json!({"confirmEmail": user.email})]
        {
            let refusal = user.confirm(weaker).await.refused(403, "method_not_allowed");
            assert_eq!(refusal["methods"], json!([factor, "recovery_code"]));
        }
        user.post(REQUEST, Value::Null).await.refused(403, "method_not_allowed");
        for (method, path) in [
            ("DELETE", path.as_str()),
            ("POST", TOTP),
            ("POST", PASSKEYS),
            ("POST", RECOVERY_CODES),
            ("POST", "/api/auth-client/delete-account"),
        ] {
            user.send(method, path, Value::Null).await.refused(401, "reauth_required");
            earlier_token.send(method, path, Value::Null).await.refused(401, "reauth_token_mismatch");
        }
        assert_eq!(world.data().await, before);
    }
}

#[tokio::test]
async fn a_password_reset_leaves_the_factors_in_place() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await.device;
    world.api.post("/auth/forgot-password", json!({"email": user.email})).await.is(200);
    let reset = json!({"token": world.link_token(&user.email).await, "password": "copper meadow violin"});
    world.api.post("/auth/reset-password", reset).await.is(200);
    user.sign_in(&user.email, "copper meadow violin").await.refused(401, "factor_required");
    let sign_in = json!({"email": user.email, "password": "copper meadow violin", "totp": app.next_code(&world)});
    let user = user.with_tokens(&world.api.post("/api/v1/auth/login", sign_in).await);
    user.confirm(json!({"password": "copper meadow violin"})).await.refused(403, "method_not_allowed");
    user.confirm(json!({"totp": app.next_code(&world)})).await.is(200);
}

#[tokio::test]
async fn a_password_that_is_being_checked_while_a_factor_is_added_gives_no_token() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::scan(&user.sudo().await).await;
    let enrolment = user.post(TOTP_CONFIRM, json!({"code": app.code(&world, 0)}));
    let answer = world.proxy.pause("TOKEN").between(user.confirm(json!({"password": PASSWORD})), enrolment).await;
    answer.refused(403, "method_not_allowed");
}

#[tokio::test]
async fn wrong_answers_of_every_factor_share_one_count() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await;
    let mut passkey = Passkey::enrol(&world, &app.device.sudo(&world, &user).await).await.device;
    let code = app.device.next_code(&world);
    let superseded = passkey.proof(&user, json!({})).await;
    user.challenge(json!({})).await;
    let (totp, recovery) = (json!({"totp": other_than(&code)}), json!({"recoveryCode": "0000-0000"}));
    for wrong in [superseded, totp.clone(), totp, recovery.clone(), recovery] {
        user.confirm(wrong).await.refused(401, "invalid_credentials");
    }
    let assertion = passkey.proof(&user, json!({})).await;
    for right in [json!({"totp": code}), json!({"recoveryCode": app.recovery_codes[0]}), assertion] {
        user.confirm(right).await.refused(429, "too_many_attempts");
    }
}

#[tokio::test]
async fn neither_the_table_nor_the_output_holds_a_code_or_a_secret() {
    let world = World::start().await;
    let user = world.person("user").await;
    let everything = async || json!([world.dump().await, world.lines()]).to_string();

    user.post(REQUEST, Value::Null).await.is(200);
    let mut seen = everything().await;
    let mailed = world.code(&user.email).await;
    user.confirm(json!({"code": other_than(&mailed)})).await.is(401);
    let app = App::scan(&user.proven(json!({"code": mailed})).await).await;
    seen += &everything().await;
    let first = app.code(&world, 0);
    let mut secrets = recovery_codes(&user.post(TOTP_CONFIRM, json!({"code": first})).await);
    let second = app.next_code(&world);
    user.proven(json!({"totp": second})).await;
    let sudo = user.proven(json!({"recoveryCode": secrets[0]})).await;
    seen += &everything().await;
    secrets.extend(recovery_codes(&sudo.post(RECOVERY_CODES, Value::Null).await));
    secrets.push(app.secret);
    seen += &everything().await;
    seen += &json!(world.mail_to(&user.email).await[..3]).to_string();

    // Six digits turn up inside timestamps and digests by chance, so only whole words count.
    let codes = [other_than(&mailed), mailed, first, second];
    let mut words = seen.split(|character: char| !character.is_ascii_alphanumeric());
    assert_eq!(words.find(|word| codes.iter().any(|code| code == word)), None);
    let bare = |text: &str| text.to_lowercase().replace('-', "");
    let seen = bare(&seen);
    assert_eq!(secrets.len(), 21);
    assert_eq!(secrets.iter().find(|secret| seen.contains(&bare(secret))), None);
}
