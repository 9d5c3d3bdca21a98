//! What people do to their own account: its password, its address, deleting it and suspending it.

use countersign_tests::Api;

use crate::prelude::*;

const CHANGE_PASSWORD: &str = "/api/auth-client/change-password";
const DELETE_ACCOUNT: &str = "/api/auth-client/delete-account";
const CRITICAL_ACTION: &str = "/api/auth-client/critical-action";
const NEW_PASSWORD: &str = "copper meadow violin";
const NEW_EMAIL: &str = "new@example.com";

async fn change_password(api: &Api, current: &str, new: &str) -> Answer {
    api.post(CHANGE_PASSWORD, json!({"currentPassword": current, "newPassword": new})).await
}

async fn start(api: &Api, current: &str, password: Option<&str>, new: &str) -> Answer {
    let body = json!({"currentEmail": current, "password": password, "newEmail": new});
    api.post("/api/auth-client/change-email/start", body).await
}

async fn begin(person: &Person, new: &str) -> Answer {
    start(&person.sudo().await, &person.email, Some(PASSWORD), new).await
}

async fn finish(person: &Person, code: &str) -> Answer {
    person.post("/api/auth-client/change-email/confirm", json!({"code": code})).await
}

async fn by_mailed_code(world: &World, person: &Person) -> Api {
    person.post("/api/auth-client/reauth/request", Value::Null).await.is(200);
    person.holding(&person.confirm(json!({"code": world.code(&person.email).await})).await.text("reauthToken"))
}

async fn reset_link(world: &World, person: &Person) -> String {
    world.api.post("/auth/forgot-password", json!({"email": person.email})).await.is(200);
    format!("/auth/validate-reset-token?token={}", world.link_token(&person.email).await)
}

async fn last_mail(world: &World, email: &str) -> String {
    world.mail_to(email).await[0]["text"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_new_password_ends_every_other_session_and_voids_tokens_codes_and_links() {
    let world = World::start().await;
    let user = world.person("user").await;
    let (elsewhere, spare, link) =
        (user.in_another_session().await, user.sudo().await, reset_link(&world, &user).await);
    user.post("/api/auth-client/reauth/request", Value::Null).await.is(200);
    let code = world.code(&user.email).await;
    change_password(&user.sudo().await, PASSWORD, NEW_PASSWORD).await.is(200);

    elsewhere.get("/auth/me").await.refused(401, "unauthorized");
    for (session, status) in [(&elsewhere, 401), (&user, 200)] {
        world.api.post("/api/v1/auth/refresh", json!({"refreshToken": session.refresh_token})).await.is(status);
    }
    assert_eq!(user.list("/auth/sessions").await.len(), 1);
    spare.post(DELETE_ACCOUNT, Value::Null).await.refused(401, "reauth_token_mismatch");
    user.confirm(json!({"code": code})).await.refused(404, "code_not_found");
    world.api.get(&link).await.refused(400, "invalid_token");
    world.api.sign_in(&user.email, PASSWORD).await.refused(401, "invalid_credentials");
    world.api.sign_in(&user.email, NEW_PASSWORD).await.is(200);
    assert!(last_mail(&world, &user.email).await.contains("was just changed"));
    let kept = json!([world.dump().await, world.lines()]).to_string();
    assert!(!kept.contains(PASSWORD) && !kept.contains(NEW_PASSWORD));
}

#[tokio::test]
async fn a_refused_password_changes_nothing_and_leaves_the_token_unspent() {
    let world = World::start().await;
    let user = world.person("user").await;
    let api = user.sudo().await;
    change_password(&api, "wrong", NEW_PASSWORD).await.refused(401, "invalid_credentials");
    let before = world.data().await;
    api.post(CHANGE_PASSWORD, json!({"newPassword": NEW_PASSWORD})).await.invalid("`currentPassword` is required");
    for weak in ["too short", "password1234", &user.email] {
        change_password(&api, PASSWORD, weak).await.refused(400, "weak_password");
    }
    let challenge = change_password(&user, PASSWORD, NEW_PASSWORD).await.is(401)["challenge"].take();
    assert_eq!(challenge["params"], json!({"currentPassword": true, "newPassword": true}));
    assert_eq!(challenge["target"], user.id);
    assert_eq!(world.data().await, before);
    change_password(&api, PASSWORD, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn every_check_of_a_current_password_shares_the_guess_limit() {
    let world = World::start().await;
    let user = world.person("user").await;
    let api = user.sudo().await;
    for _ in 0..2 {
        change_password(&user, "wrong", NEW_PASSWORD).await.refused(401, "invalid_credentials");
        start(&user, &user.email, Some("wrong"), NEW_EMAIL).await.refused(401, "invalid_credentials");
    }
    user.confirm(json!({"password": "wrong"})).await.is(401);
    change_password(&api, PASSWORD, NEW_PASSWORD).await.refused(429, "too_many_attempts");
    start(&api, &user.email, Some(PASSWORD), NEW_EMAIL).await.refused(429, "too_many_attempts");
    assert_eq!(world.audit("REAUTH_FAILED").await.len(), 7);
}

#[tokio::test]
async fn a_replayed_change_of_password_is_a_replay_and_not_a_guess() {
    let world = World::start().await;
    let api = world.person("user").await.sudo().await;
    change_password(&api, PASSWORD, NEW_PASSWORD).await.is(200);
    change_password(&api, PASSWORD, NEW_PASSWORD).await.refused(401, "reauth_token_used");
    assert!(world.audit("REAUTH_FAILED").await.is_empty());
}

#[tokio::test]
async fn an_account_without_a_password_changes_its_address_and_sets_its_first() {
    let world = World::start().await;
    let mut user = world.passwordless("user").await;
    start(&by_mailed_code(&world, &user).await, &user.email, None, NEW_EMAIL).await.is(200);
    user.email = finish(&user, &world.code(NEW_EMAIL).await).await.text("email");
    by_mailed_code(&world, &user).await.post(CHANGE_PASSWORD, json!({"newPassword": NEW_PASSWORD})).await.is(200);
    assert_eq!(user.get("/api/auth-client/reauth").await.text("authMethod"), "password");
    world.api.sign_in(NEW_EMAIL, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn an_address_changes_only_with_the_code_that_was_sent_to_it() {
    let world = World::start().await;
    let user = world.person("user").await;
    let (spare, link) = (user.sudo().await, reset_link(&world, &user).await);
    let typed = format!(" {}\n", user.email.to_uppercase());
    start(&user.sudo().await, &typed, Some(PASSWORD), " New@Example.com ").await.is(200);
    let (code, notice) = (world.code(NEW_EMAIL).await, last_mail(&world, &user.email).await);
    assert!(notice.contains(NEW_EMAIL) && !notice.contains(&format!(" {code}")), "{notice}");
    assert_eq!(user.get("/auth/me").await.is(200)["user"]["email"], user.email);

    user.confirm(json!({"code": code})).await.refused(404, "code_not_found");
    finish(&user.in_another_session().await, &code).await.refused(404, "code_not_found");
    finish(&user, &format!("{code}0")).await.refused(401, "invalid_credentials");
    assert_eq!(finish(&user, &format!(" {} {}\n", &code[..3], &code[3..])).await.text("email"), NEW_EMAIL);
    finish(&user, &code).await.refused(404, "code_not_found");

    world.api.sign_in(NEW_EMAIL, PASSWORD).await.is(200);
    world.api.sign_in(&user.email, PASSWORD).await.refused(401, "invalid_credentials");
    spare.post(DELETE_ACCOUNT, Value::Null).await.refused(401, "reauth_token_mismatch");
    world.api.get(&link).await.refused(400, "invalid_token");
    assert!(last_mail(&world, &user.email).await.contains("is now new@example.com"));
    let details = &world.audit("auth.email.changed").await[0]["details"];
    assert_eq!([&details["oldEmail"], &details["newEmail"]], [&user.email, NEW_EMAIL]);
    // The old address is free again.
    assert_ne!(world.account(json!({"email": user.email, "role": "user"})).await.id, user.id);
}

#[tokio::test]
async fn a_refused_start_changes_nothing_and_mails_nobody() {
    let world = World::start().await;
    let (user, other) = (world.person("user").await, world.passwordless("user").await);
    let (api, password) = (user.sudo().await, Some(PASSWORD));
    let before = world.data().await;
    start(&api, &other.email, password, NEW_EMAIL).await.invalid("`currentEmail`");
    start(&api, &user.email, None, NEW_EMAIL).await.invalid("`password` is required");
    start(&api, &user.email, password, "nobody").await.invalid("`newEmail`");
    start(&api, &user.email, password, &user.email.to_uppercase()).await.invalid("`newEmail`");
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn only_whoever_reads_an_addresss_mail_learns_that_it_is_taken() {
    let world = World::start().await;
    let (user, other) = (world.person("user").await, world.passwordless("user").await);
    for address in [NEW_EMAIL, &other.email] {
        start(&user, &user.email, Some(PASSWORD), address).await.refused(401, "reauth_required");
        begin(&user, address).await.is(200);
        finish(&user, "wrong").await.refused(401, "invalid_credentials");
    }
    finish(&user, &world.code(&other.email).await).await.refused(409, "email_taken");
}

#[tokio::test]
async fn a_pending_address_is_replaced_by_the_next_expires_and_is_voided_by_a_new_password() {
    let world = World::start().await;
    let user = world.person("user").await;
    world.set(json!({"otpTtlSeconds": 60})).await;
    begin(&user, "first@example.com").await.is(200);
    assert_eq!(begin(&user, NEW_EMAIL).await.is(200)["expiresInSeconds"], 60);
    world.clock.advance(59);
    assert_eq!(finish(&user, &world.code(NEW_EMAIL).await).await.text("email"), NEW_EMAIL);

    let user = Person { email: NEW_EMAIL.to_owned(), ..user };
    begin(&user, "late@example.com").await.is(200);
    world.clock.advance(60);
    finish(&user, &world.code("late@example.com").await).await.refused(410, "code_expired");
    begin(&user, "void@example.com").await.is(200);
    change_password(&user.sudo().await, PASSWORD, NEW_PASSWORD).await.is(200);
    finish(&user, &world.code("void@example.com").await).await.refused(404, "code_not_found");
}

#[tokio::test]
async fn codes_for_a_new_address_are_limited_in_mails_and_in_guesses() {
    let world = World::start().await;
    let user = world.person("user").await;
    world.set(json!({"requireReauthChangeEmail": false, "otpMaxAttempts": 2})).await;
    for status in [200, 200, 200, 200, 200, 429] {
        start(&user, &user.email, Some(PASSWORD), NEW_EMAIL).await.is(status);
    }
    assert_eq!(world.mail_to(NEW_EMAIL).await.len(), 5);
    for _ in 0..2 {
        finish(&user, "wrong").await.refused(401, "invalid_credentials");
    }
    finish(&user, &world.code(NEW_EMAIL).await).await.refused(429, "too_many_attempts");
}

#[tokio::test]
async fn of_two_who_confirm_one_address_at_once_one_gets_it() {
    let world = World::start().await;
    let mut rivals = Vec::new();
    for _ in 0..2 {
        let person = world.person("user").await;
        begin(&person, NEW_EMAIL).await.is(200);
        rivals.push((person, world.code(NEW_EMAIL).await));
    }
    world.proxy.gather("EMAIL", 2);
    let answers = join_all(rivals.iter().map(|(person, code)| finish(person, code))).await;
    assert_eq!((count(&answers, 200), count(&answers, 409)), (1, 1));
    assert_eq!(world.items("EMAIL").await.len(), 2);
}

#[tokio::test]
async fn deleting_ones_account_frees_the_address_ends_the_sessions_and_keeps_the_trail() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    let (elsewhere, api) = (user.in_another_session().await, user.sudo().await);
    let agency = format!("/api/admin/agencies/{}", world.agency(&admin, &user).await);
    api.post(DELETE_ACCOUNT, Value::Null).await.refused(409, "owns_agencies");
    admin.sudo().await.send("DELETE", &agency, Value::Null).await.is(200);
    api.post(DELETE_ACCOUNT, json!({"userId": admin.id})).await.invalid("`userId`");
    assert_eq!(api.post(DELETE_ACCOUNT, Value::Null).await.text("id"), user.id);

    for session in [&user, &elsewhere] {
        session.get("/auth/me").await.refused(401, "unauthorized");
    }
    assert!(!world.dump().await.contains_key(&format!("CREDENTIALS#{}", user.id)));
    assert!(last_mail(&world, &user.email).await.contains("deleted"));
    let trail = admin.list(&format!("/api/admin/audit?actor={}&action=delete_account", user.id)).await;
    assert_eq!(trail[0]["details"]["email"], user.email);
    assert_ne!(world.account(json!({"email": user.email, "role": "user"})).await.id, user.id);
}

#[tokio::test]
async fn suspending_oneself_ends_all_sessions_until_an_admin_lifts_it() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    let (elsewhere, api) = (user.in_another_session().await, user.sudo().await);
    api.post(CRITICAL_ACTION, Value::Null).await.invalid("`type` is required");
    api.post(CRITICAL_ACTION, json!({"type": "delete_account"})).await.invalid("suspend_account");
    api.post(CRITICAL_ACTION, json!({"type": "suspend_account", "reason": "x".repeat(1001)})).await.invalid("`reason`");
    let done = api.post(CRITICAL_ACTION, json!({"type": "suspend_account", "reason": "On leave"})).await;
    assert_eq!(done.text("status"), "suspended");
    assert_eq!(world.last_audit().await["details"]["reason"], "On leave");
    assert!(last_mail(&world, &user.email).await.contains("suspended"));
    world.api.sign_in(&user.email, PASSWORD).await.refused(403, "account_suspended");

    admin.sudo().await.post("/api/admin/user-status", json!({"userId": user.id, "status": "active"})).await.is(200);
    for session in [&user, &elsewhere] {
        session.get("/auth/me").await.refused(401, "unauthorized");
    }
    world.api.sign_in(&user.email, PASSWORD).await.is(200);
}

#[tokio::test]
async fn someone_who_is_made_super_admin_in_mid_request_keeps_their_account() {
    for case in cases().into_iter().filter(|case| case.closes_own_account()) {
        let world = World::start().await;
        let (owner, user) = (world.person("super_admin").await.sudo().await, world.person("user").await);
        let (request, api) = (case.stage(&world, &user).await, user.sudo().await);
        let promotion = owner.post(CHANGE_ROLE, json!({"userId": user.id, "role": "super_admin"}));
        world.proxy.pause("TOKEN").between(request.send(&api), promotion).await.refused(401, "unauthorized");
        request.send(&user.in_another_session().await.sudo().await).await.refused(409, "self_action");
    }
}

#[tokio::test]
async fn a_replayed_start_is_a_replay_after_the_address_has_changed() {
    let world = World::start().await;
    let user = world.person("user").await;
    let sudo = user.sudo().await;
    start(&sudo, &user.email, Some(PASSWORD), NEW_EMAIL).await.is(200);
    finish(&user, &world.code(NEW_EMAIL).await).await.is(200);
    start(&sudo, &user.email, Some(PASSWORD), NEW_EMAIL).await.refused(401, "reauth_token_used");
}
