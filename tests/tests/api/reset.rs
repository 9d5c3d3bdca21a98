//! Resetting a password by a mailed link.

use crate::prelude::*;
use crate::sessions::assert_ended;
use crate::sign_in::lockout::lock_for_good;
use crate::sign_in::{NOBODY, outward, work};
use crate::users::set_status;

pub const NEW_PASSWORD: &str = "amber kettle drifting";

async fn forgot(world: &World, email: &str) -> Answer {
    world.api.post("/auth/forgot-password", json!({"email": email})).await
}

/// Asks for a link, and gives its token.
pub async fn link(world: &World, person: &Person) -> String {
    forgot(world, &person.email).await.is(200);
    world.link_token(&person.email).await
}

pub async fn validate(world: &World, token: &str) -> Answer {
    world.api.get(&format!("/auth/validate-reset-token?token={token}")).await
}

pub async fn reset(world: &World, token: &str, password: &str) -> Answer {
    world.api.post("/auth/reset-password", json!({"token": token, "password": password})).await
}

async fn assert_dead(world: &World, token: &str) {
    let before = world.data().await;
    for answer in [validate(world, token).await, reset(world, token, "some other phrase").await] {
        assert!(answer.refused(400, "invalid_token")["message"].as_str().unwrap().contains("link"));
    }
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn a_link_sets_the_password_once_ends_all_sessions_and_is_followed_by_a_notice() {
    let world = World::start().await;
    let user = world.person("user").await;
    let other = user.in_another_session().await;
    forgot(&world, &format!(" {} ", user.email.to_uppercase())).await.is(200);
    let token = world.link_token(&user.email).await;
    for _ in 0..2 {
        assert_eq!(validate(&world, &token).await.is(200), json!({"valid": true, "email": user.email}));
    }
    user.in_another_session().await;
    user.get("/auth/me").await.is(200);

    reset(&world, &token, NEW_PASSWORD).await.is(200);
    let mail = world.mail_to(&user.email).await;
    assert_eq!(mail.len(), 2);
    assert!(!mail[0].to_string().contains("#token="), "{mail:?}");
    assert_dead(&world, &token).await;
    assert_ended(&world, &user).await;
    assert_ended(&world, &other).await;
    world.api.sign_in(&user.email, PASSWORD).await.refused(401, "invalid_credentials");
    world.api.sign_in(&user.email, NEW_PASSWORD).await.is(200);
    for event in ["auth.password.reset_request", "auth.password.reset_complete"] {
        let records = world.audit(event).await;
        assert_eq!(records.iter().map(|record| &record["targetId"]).collect::<Vec<_>>(), [&json!(user.id)]);
    }
}

#[tokio::test]
async fn the_token_is_32_bytes_in_the_fragment_of_the_sites_url_and_is_never_kept_in_the_clear() {
    let world = World::with(&[("SITE_URL", "https://app.example.com/console/")]).await;
    let user = world.person("user").await;
    world.proxy.take_calls();
    let token = link(&world, &user).await;
    assert!(token.len() == 64 && token.bytes().all(|byte| byte.is_ascii_hexdigit()), "{token}");
    let (mail, url) = (world.mail_to(&user.email).await, "https://app.example.com/console/reset-password#token=");
    for part in ["text", "html"] {
        assert!(mail[0][part].as_str().unwrap().contains(&format!("{url}{token}")), "{mail:?}");
    }
    reset(&world, &token, NEW_PASSWORD).await.is(200);
    let written: Vec<_> = world.proxy.take_calls().into_iter().map(|call| call.request).collect();
    let kept = json!([written, world.lines()]).to_string();
    assert!(!kept.contains(&token) && !kept.contains(NEW_PASSWORD));
}

#[tokio::test]
async fn a_link_lasts_one_hour() {
    let world = World::start().await;
    let token = link(&world, &world.person("user").await).await;
    world.clock.advance(3599);
    validate(&world, &token).await.is(200);
    world.clock.advance(1);
    assert_dead(&world, &token).await;
}

#[tokio::test]
async fn what_is_not_a_link_is_refused() {
    let world = World::start().await;
    let user = world.person("user").await;
    let token = link(&world, &user).await;
    for wrong in [&"0".repeat(64), &token[..63], &user.refresh_token, &user.token().await] {
        assert_dead(&world, wrong).await;
    }
    forgot(&world, "sam").await.invalid("`email`");
    world.api.post("/auth/reset-password", json!({"token": token})).await.invalid("password");
    world.api.get("/auth/validate-reset-token").await.is(400);
    reset(&world, &format!(" {token}\n"), NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn a_link_dies_with_any_change_to_the_accounts_security() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for change in ["password", "role", "status", "deletion"] {
        let user = world.passwordless("user").await;
        let token = link(&world, &user).await;
        match change {
            "password" => reset(&world, &link(&world, &user).await, NEW_PASSWORD).await,
            "role" => admin.sudo().await.post(CHANGE_ROLE, json!({"userId": user.id, "role": "pm"})).await,
            "status" => set_status(&admin.sudo().await, &user, "deactivated").await,
            _ => delete(&admin.sudo().await, &user).await,
        }
        .is(200);
        assert_dead(&world, &token).await;
    }
}

#[tokio::test]
async fn a_weak_password_is_refused_with_its_cause_and_leaves_the_link_good() {
    let world = World::start().await;
    let user = world.person("user").await;
    let token = link(&world, &user).await;
    let before = world.data().await;
    for (password, cause) in
        [("elm oak fig", "12 characters"), ("password1234", "too common"), (&user.email, "your email address")]
    {
        let body = reset(&world, &token, password).await.refused(400, "weak_password");
        assert!(body["message"].as_str().unwrap().contains(cause), "{body}");
    }
    reset(&world, &token, &"long enough ".repeat(86)).await.invalid("`password`");
    assert_eq!(world.data().await, before);

    // Twelve characters, if the last is not trimmed away, and no capital, digit or symbol.
    reset(&world, &token, "elm oak fig ").await.is(200);
    world.api.sign_in(&user.email, "elm oak fig").await.is(401);
    world.api.sign_in(&user.email, "elm oak fig ").await.is(200);
}

#[tokio::test]
async fn a_completed_reset_lifts_the_lock_and_a_request_does_not() {
    let world = World::start().await;
    let user = world.person("user").await;
    lock_for_good(&world, &user.email).await;
    let token = link(&world, &user).await;
    world.api.sign_in(&user.email, PASSWORD).await.refused(423, "account_locked");
    reset(&world, &token, NEW_PASSWORD).await.is(200);
    world.api.sign_in(&user.email, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn an_address_gets_three_mails_an_hour_in_whatever_spelling() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    for spelling in [user.email.clone(), user.email.to_uppercase(), format!("mailto:{}", user.email)] {
        forgot(&world, &spelling).await.is(200);
    }
    world.clock.advance(3599);
    validate(&world, &link(&world, &user).await).await.is(200);
    assert_eq!(world.mail_to(&user.email).await.len(), 3);
    world.clock.advance(1);
    forgot(&world, &user.email).await.is(200);
    assert_eq!(world.mail_to(&user.email).await.len(), 4);
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_requests_get_three_mails_too() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    assert_eq!(count(&join_all((0..10).map(|_| forgot(&world, &user.email))).await, 200), 10);
    assert_eq!(world.mail_to(&user.email).await.len(), 3);
}

#[tokio::test]
async fn unknown_and_inactive_addresses_get_the_same_answer_after_the_same_calls_and_no_mail() {
    let world = World::start().await;
    let (admin, inactive) = (world.person("admin").await, world.passwordless("user").await);
    set_status(&admin.sudo().await, &inactive, "deactivated").await.is(200);
    let mailed_before = world.mail_to(&inactive.email).await;
    let attempt = async |email: &str| {
        world.proxy.take_calls();
        let (answer, mut work) = (outward(&forgot(&world, email).await), work(&world));
        // Without a recipient, a decoy is written in the place of each of these.
        let kinds = work.iter_mut().flat_map(|(_, kinds)| kinds);
        kinds.filter(|kind| ["OUTBOX", "RESET"].contains(&kind.as_str())).for_each(|kind| *kind = "DECOY".to_owned());
        (answer, work)
    };
    let first = attempt(&admin.email).await;
    assert_eq!(first.0[0], 200);
    assert_eq!([attempt(NOBODY).await, attempt(&inactive.email).await], [first.clone(), first.clone()]);
    // The last of these is over the limit.
    for _ in 0..3 {
        let known = attempt(&admin.email).await;
        assert_eq!(known.0, first.0);
        assert_eq!(attempt(NOBODY).await, known);
        assert_eq!(attempt(&inactive.email).await, known);
    }
    assert!(world.mail_to(NOBODY).await.is_empty());
    assert_eq!(world.mail_to(&inactive.email).await, mailed_before);
}

#[tokio::test(flavor = "multi_thread")]
async fn of_parallel_resets_with_one_link_one_sets_its_password() {
    let world = World::start().await;
    let user = world.person("user").await;
    let token = link(&world, &user).await;
    let passwords = ["first", "second", "third"].map(|word| format!("{word} {NEW_PASSWORD}"));
    world.proxy.gather("CREDENTIALS", passwords.len());
    let answers = join_all(passwords.iter().map(|password| reset(&world, &token, password))).await;
    assert_eq!(count(&answers, 200), 1);
    for (answer, password) in answers.iter().zip(&passwords) {
        assert!(answer.status == 200 || answer.body["error"] == "invalid_token", "{}", answer.body);
        world.api.sign_in(&user.email, password).await.is(if answer.status == 200 { 200 } else { 401 });
    }
    assert_eq!(world.audit("auth.password.reset_complete").await.len(), 1);
}

#[tokio::test]
async fn a_sign_in_with_the_old_password_does_not_outrun_a_reset() {
    let world = World::start().await;
    let user = world.person("user").await;
    let token = link(&world, &user).await;
    let (sign_in, reset) = (world.api.sign_in(&user.email, PASSWORD), reset(&world, &token, NEW_PASSWORD));
    world.proxy.pause("ROSTER").between(sign_in, reset).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn a_link_can_be_checked_without_putting_its_token_in_an_address() {
    let world = World::start().await;
    let user = world.person("user").await;
    let check = async |token: &str| world.api.post("/auth/validate-reset-token", json!({"token": token})).await;
    assert_eq!(check(&link(&world, &user).await).await.text("email"), user.email);
    check(&"0".repeat(64)).await.refused(400, "invalid_token");
}
