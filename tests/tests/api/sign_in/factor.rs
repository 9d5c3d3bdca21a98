//! `requireFactorAtSignIn`: what is asked for, and what is counted.

use countersign_tests::factors::{App, Enrolled, Passkey, other_than};

use super::{NOBODY, outward};
use crate::prelude::*;
use crate::users::{overwrite, set_status};

pub const LOGIN: &str = "/api/v1/auth/login";

pub async fn demanding() -> World {
    World::with(&[("SIGN_IN_FAILURES_PER_IP", "100"), ("ACCESS_TOKEN_SECONDS", "86400")]).await
}

pub async fn with_an_app(world: &World, role: &str) -> (Person, Enrolled<App>) {
    let person = world.person(role).await;
    let app = App::enrol(world, &person.sudo().await).await;
    (person, app)
}

pub async fn sign_in(world: &World, person: &Person, factor: Value) -> Answer {
    let mut body = json!({"email": person.email, "password": PASSWORD});
    factor.as_object().unwrap().iter().for_each(|(name, value)| body[name] = value.clone());
    world.api.post(LOGIN, body).await
}

async fn guess(world: &World, person: &Person, app: &Enrolled<App>) -> Answer {
    sign_in(world, person, json!({"totp": other_than(&app.device.code(world, 0))})).await
}

async fn asked(world: &World, person: &Person) -> Value {
    sign_in(world, person, json!({})).await.refused(401, "factor_required")
}

/// To the same password.
async fn reset(world: &World, person: &Person) {
    world.api.post("/auth/forgot-password", json!({"email": person.email})).await.is(200);
    let body = json!({"token": world.link_token(&person.email).await, "password": PASSWORD});
    world.api.post("/auth/reset-password", body).await.is(200);
}

#[tokio::test]
async fn while_it_is_switched_off_a_password_is_enough_and_a_factors_field_is_ignored() {
    let world = World::without_a_factor_at_sign_in().await;
    let (user, _) = with_an_app(&world, "user").await;
    for fields in [json!({}), json!({"totp": "000000"}), json!({"totp": 7, "passkey": true})] {
        sign_in(&world, &user, fields).await.is(200);
    }
}

#[tokio::test]
async fn no_session_exists_before_the_factor_on_either_route() {
    let world = demanding().await;
    let ((user, app), plain) = (with_an_app(&world, "user").await, world.person("user").await);
    sign_in(&world, &plain, json!({})).await.is(200);
    for path in [LOGIN, "/auth/login"] {
        let before = world.data().await;
        let mut body = json!({"email": user.email, "password": PASSWORD, "totp": " ", "recoveryCode": null});
        let answer = world.api.post(path, body.clone()).await;
        let refusal = answer.refused(401, "factor_required");
        assert_eq!(json!([refusal["methods"], refusal["publicKey"]]), json!([["totp", "recovery_code"], null]));
        assert_eq!((answer.header("set-cookie"), world.data().await), ("", before));
        assert_eq!(world.last_audit().await["event"], "auth.login.factor_required");

        let code = app.device.next_code(&world);
        body["totp"] = json!(format!("{} {}", &code[..3], &code[3..]));
        world.api.post(path, body).await.is(200);
        assert_eq!(world.last_audit().await["details"]["method"], "totp");
    }
}

#[tokio::test]
async fn a_wrong_password_tells_nothing_of_the_factor_and_uses_none_up() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    let attempt = async |email: &str, code: &str| {
        outward(&world.api.post(LOGIN, json!({"email": email, "password": "wrong", "recoveryCode": code})).await)
    };
    let code = &app.recovery_codes[0];
    assert_eq!(attempt(&user.email, code).await, attempt(NOBODY, code).await);
    assert_eq!(attempt(&user.email, "wrong").await, attempt(NOBODY, "wrong").await);
    sign_in(&world, &user, json!({"recoveryCode": code})).await.is(200);
}

#[tokio::test]
async fn an_account_that_is_deleted_meanwhile_gets_no_session_and_tells_nothing_of_its_factor() {
    let world = demanding().await;
    let (admin, (user, app)) = (world.person("admin").await.sudo().await, with_an_app(&world, "user").await);
    let right = json!({"totp": app.device.next_code(&world)});
    let unknown = outward(&world.api.sign_in(NOBODY, PASSWORD).await);
    let deleting = async { delete(&admin, &user).await.is(200) };
    let sessions = world.items("SESSION").await.len();
    let overtaken = world.proxy.pause("ROSTER").between(sign_in(&world, &user, right.clone()), deleting).await;
    assert_eq!(world.items("SESSION").await.len(), sessions);
    for answer in [overtaken, sign_in(&world, &user, right).await, guess(&world, &user, &app).await] {
        assert_eq!(outward(&answer), unknown);
    }
}

#[tokio::test]
async fn each_factor_signs_in_once_however_many_bring_it() {
    let world = demanding().await;
    for field in ["totp", "recoveryCode", "passkey"] {
        let (user, app) = with_an_app(&world, "user").await;
        let mut passkey = Passkey::enrol(&world, &app.device.sudo(&world, &user).await).await.device;
        let factor = match field {
            "totp" => json!(app.device.next_code(&world)),
            "recoveryCode" => json!(app.recovery_codes[0].to_uppercase()),
            _ => passkey.sign(asked(&world, &user).await),
        };
        world.proxy.gather("ROSTER", 3);
        let answers = join_all((0..3).map(|_| sign_in(&world, &user, json!({field: factor})))).await;
        assert_eq!([count(&answers, 200), count(&answers, 401)], [1, 2], "{field}");
        let was_told = json!(world.mail_to(&user.email).await).to_string().contains("You have 9 left");
        assert_eq!(was_told, field == "recoveryCode");
    }
}

#[tokio::test]
async fn a_passkeys_challenge_is_for_one_answer_by_one_account_from_one_site_for_five_minutes() {
    let world = demanding().await;
    let (user, other) = (world.person("user").await, world.person("user").await);
    let mut passkey = Passkey::enrol(&world, &user.sudo().await).await.device;
    let mut others = Passkey::enrol(&world, &other.sudo().await).await.device;
    let with = async |answer: Value| sign_in(&world, &user, json!({"passkey": answer})).await;

    // A second tab takes nothing from the first.
    let (first, second) = (asked(&world, &user).await, asked(&world, &user).await);
    assert_eq!(first["methods"], json!(["passkey", "recovery_code"]));
    with(passkey.sign(first)).await.is(200);
    with(others.sign(asked(&world, &other).await)).await.refused(401, "invalid_credentials");
    with(passkey.sign(user.challenge(json!({})).await)).await.refused(401, "invalid_credentials");

    passkey.origin = "http://localhost:1".to_owned();
    with(passkey.sign(second.clone())).await.refused(401, "invalid_credentials");
    passkey.origin = world.stack.url.clone();
    with(passkey.sign(second)).await.refused(401, "invalid_credentials");

    let late = asked(&world, &user).await;
    world.clock.advance(300);
    with(passkey.sign(late)).await.refused(410, "code_expired");
    assert_eq!(world.last_audit().await["details"]["reason"], "code_expired");
    // That was no fifth failure.
    let answer = passkey.sign(asked(&world, &user).await);
    user.confirm(json!({"passkey": answer})).await.refused(410, "code_expired");
    with(answer).await.is(200);
}

#[tokio::test]
async fn a_wrong_factor_is_a_failed_sign_in_and_the_password_alone_neither_adds_nor_clears() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    for _ in 0..2 {
        world.api.sign_in(&user.email, "wrong").await.refused(401, "invalid_credentials");
        guess(&world, &user, &app).await.refused(401, "invalid_credentials");
        let record = world.last_audit().await;
        assert_eq!([&record["event"], &record["details"]["method"]], ["auth.login.failed", "totp"]);
        for _ in 0..3 {
            asked(&world, &user).await;
        }
    }
    sign_in(&world, &user, json!({"totp": "1", "recoveryCode": "2"})).await.invalid("only one");
    sign_in(&world, &user, json!({"totp": 123_456})).await.invalid("`totp`");
    guess(&world, &user, &app).await.refused(423, "account_locked");
    sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.refused(423, "account_locked");
    assert_eq!(world.mail_to(&user.email).await[0]["subject"], "Signing in to your account is locked");

    world.clock.advance(900);
    sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.is(200);
    assert_eq!(world.items("SIGNINS").await, [] as [Value; 0]);
}

#[tokio::test]
async fn a_password_reset_gives_no_more_guesses_at_a_factor_and_does_not_get_round_it() {
    let world = demanding().await;
    let (admin, (user, app)) = (world.person("admin").await, with_an_app(&world, "user").await);
    for is_for_good in [false, true] {
        for _ in 0..4 {
            guess(&world, &user, &app).await.refused(401, "invalid_credentials");
        }
        reset(&world, &user).await;
        asked(&world, &user).await;
        let locked = guess(&world, &user, &app).await;
        assert!(locked.refused(423, "account_locked")["message"].as_str().unwrap().contains("the right password"));
        assert_eq!(locked.header("retry-after").is_empty(), is_for_good);
        assert!(world.mail_to(&user.email).await[0]["text"].as_str().unwrap().contains("someone has your password"));
        reset(&world, &user).await;
        sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.refused(423, "account_locked");
        world.clock.advance(3600);
    }
    sign_in(&world, &user, json!({})).await.refused(423, "account_locked");
    assert!(world.dump().await[&format!("SIGNINS#factors#{}", user.id)]["ttl"].is_null());
    let shown = admin.get(&format!("/api/admin/users/{}?with=states", user.id)).await.is(200);
    assert_eq!(json!([shown["states"]["locked"], shown["states"]["lockedUntil"]]), json!([true, null]));
    set_status(&admin.sudo().await, &user, "active").await.is(200);
    sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.is(200);
}

#[tokio::test]
async fn a_reset_still_lifts_a_lock_that_someone_without_the_password_has_set() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    for _ in 0..5 {
        world.api.post(LOGIN, json!({"email": user.email, "password": "wrong", "totp": "000000"})).await;
    }
    sign_in(&world, &user, json!({})).await.refused(423, "account_locked");
    reset(&world, &user).await;
    sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.is(200);
}

#[tokio::test]
async fn a_factor_is_not_checked_unless_it_was_counted_and_our_failure_counts_for_nothing() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    let factor = json!({"totp": app.device.next_code(&world)});
    let is_counting = |call: &countersign_tests::proxy::Call| {
        let text = call.request.to_string();
        call.operation == "UpdateItem" && text.contains("SIGNINS#factors#") && text.contains("ADD")
    };
    world.proxy.inject(move |call| is_counting(call).then_some(Fault::Error(400, "ThrottlingException")));
    sign_in(&world, &user, factor.clone()).await.refused(503, "unavailable");
    world.proxy.fail("TransactWriteItems", "ROSTER", 100, Fault::Cancelled("TransactionConflict"));
    sign_in(&world, &user, factor.clone()).await.refused(503, "unavailable");
    assert!(world.items("SIGNINS").await.iter().all(|counter| counter["attempts"].is_null()));
    world.proxy.heal();
    sign_in(&world, &user, factor).await.is(200);
}

#[tokio::test]
async fn an_inactive_account_is_told_so_and_its_password_clears_no_count() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    for _ in 0..4 {
        world.api.sign_in(&user.email, "wrong").await.is(401);
    }
    overwrite(&world, "ACCOUNT", &user, "status", "suspended").await;
    sign_in(&world, &user, json!({})).await.refused(403, "account_suspended");
    overwrite(&world, "ACCOUNT", &user, "status", "active").await;
    guess(&world, &user, &app).await.refused(423, "account_locked");
}

#[tokio::test]
async fn a_code_that_signed_in_approves_nothing_and_is_not_counted() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    let codes = [app.device.next_code(&world), app.device.code(&world, 30)];
    sign_in(&world, &user, json!({"totp": codes[0]})).await.is(200);
    let user = user.with_tokens(&sign_in(&world, &user, json!({"totp": codes[1]})).await);
    for code in codes.iter().cycle().take(12) {
        let refusal = user.confirm(json!({"totp": code})).await.refused(401, "invalid_credentials");
        assert!(refusal["message"].as_str().unwrap().contains("wait for the next code"), "{refusal}");
    }
    assert_eq!(world.last_audit().await["details"]["reason"], "used_to_sign_in");
    assert_eq!(world.metric("ReauthFailed"), 0);

    world.clock.advance(30);
    let next = app.device.next_code(&world);
    user.confirm(json!({"totp": next})).await.is(200);
    // One that approved something is a guess like any other.
    assert!(user.confirm(json!({"totp": next})).await.refused(401, "invalid_credentials")["usedToSignIn"].is_null());
    assert_eq!(world.metric("ReauthFailed"), 1);
}

#[tokio::test]
async fn an_imported_hash_is_replaced_only_with_the_factor() {
    let world = demanding().await;
    let (user, app) = with_an_app(&world, "user").await;
    overwrite(&world, "CREDENTIALS", &user, "passwordHash", &bcrypt::hash(PASSWORD, 4).unwrap()).await;
    let hash = async || world.dump().await[&format!("CREDENTIALS#{}", user.id)]["passwordHash"]["S"].to_string();
    guess(&world, &user, &app).await.is(401);
    assert!(hash().await.contains("$2"));
    sign_in(&world, &user, json!({"totp": app.device.next_code(&world)})).await.is(200);
    assert!(hash().await.contains("$argon2id$"));
}

#[tokio::test]
async fn a_passkey_domain_that_is_set_wrongly_leaves_the_codes() {
    let mut world = demanding().await;
    let user = world.person("user").await;
    let passkey = Passkey::enrol(&world, &user.sudo().await).await;
    world.redeploy(&[("PASSKEY_DOMAIN", "example.org")]).await;
    assert_eq!(asked(&world, &user).await["methods"], json!(["recovery_code"]));
    assert_eq!(world.metric("ServerErrors"), 1);
    sign_in(&world, &user, json!({"recoveryCode": passkey.recovery_codes[0]})).await.is(200);
}
