//! Access tokens, signing out, the list of sessions and its cap.

mod browser;
mod cap;
mod rotation;
mod strangers;

use aws_lc_rs::hmac;
use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use countersign_tests::issuer::jwt;

use crate::prelude::*;
use crate::users::set_status;

const ME: &str = "/auth/me";
const SESSIONS: &str = "/auth/sessions";

pub async fn refresh(world: &World, person: &Person) -> Answer {
    world.api.post("/api/v1/auth/refresh", json!({"refreshToken": person.refresh_token})).await
}

/// Asserts that neither of the session's tokens opens anything.
pub async fn assert_ended(world: &World, person: &Person) {
    person.get(ME).await.refused(401, "unauthorized");
    refresh(world, person).await.refused(401, "unauthorized");
}

/// The header (0) or the claims (1) of the access token.
fn jwt_part(person: &Person, index: usize) -> Value {
    let part = person.access_token.split('.').nth(index).unwrap();
    serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(part).unwrap()).unwrap()
}

fn session_id(person: &Person) -> String {
    jwt_part(person, 1)["sid"].as_str().unwrap().to_owned()
}

async fn revoke(caller: &Person, id: &str) -> Answer {
    caller.send("DELETE", &format!("{SESSIONS}/{id}"), Value::Null).await
}

#[tokio::test]
async fn the_access_token_is_an_hs256_jwt_that_lasts_as_long_as_configured() {
    for (variables, life) in [(&[][..], 900), (&[("ACCESS_TOKEN_SECONDS", "86400")], 86400)] {
        let world = World::with(variables).await;
        let user = world.person("pm").await.in_another_session().await;
        let (claims, now) = (jwt_part(&user, 1), world.clock.now().seconds());
        assert_eq!(jwt_part(&user, 0)["alg"], "HS256");
        assert_eq!([&claims["sub"], &claims["email"], &claims["role"]], [&user.id, &user.email, "pm"]);
        assert_eq!([&claims["iat"], &claims["exp"]], [now, now + life]);
        assert!(["jti", "sid", "iss", "aud"].iter().all(|name| claims[name].is_string()), "{claims}");

        world.clock.advance(life - 1);
        user.get(ME).await.is(200);
        world.clock.advance(1);
        user.get(ME).await.refused(401, "token_expired");
        user.with_tokens(&refresh(&world, &user).await).get(ME).await.is(200);
    }
}

#[tokio::test]
async fn only_an_unaltered_access_token_of_this_stack_is_accepted() {
    let mut world = World::start().await;
    let user = world.person("user").await;
    let (parts, mut claims): (Vec<_>, _) = (user.access_token.split('.').collect(), jwt_part(&user, 1));
    claims["role"] = json!("admin");
    let altered = format!("{}.{}.{}", parts[0], BASE64_URL_SAFE_NO_PAD.encode(claims.to_string()), parts[2]);
    let unsigned = format!("{}.{}.", parts[0], parts[1]);
    let signed_as = |name: &str, algorithm| {
        let mut header = jwt_part(&user, 0);
        header["alg"] = json!(name);
        let key = hmac::Key::new(algorithm, world.stack.env.get("SIGNING_KEY").unwrap().as_bytes());
        let sign =
            |message: &[u8]| if name == "none" { Vec::new() } else { hmac::sign(&key, message).as_ref().to_vec() };
        jwt(&header, &jwt_part(&user, 1), sign)
    };
    world.api.signed_in(&signed_as("HS256", hmac::HMAC_SHA256)).get(ME).await.is(200);
    let others = [signed_as("none", hmac::HMAC_SHA256), signed_as("HS512", hmac::HMAC_SHA512)];
    for token in [&altered, &unsigned, &others[0], &others[1], &user.refresh_token, "undefined"] {
        world.api.signed_in(token).get(ME).await.refused(401, "unauthorized");
    }
    world.redeploy(&[("STACK_NAME", "another-stack")]).await;
    world.moved(&user).get(ME).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn an_unexpired_token_is_refused_on_the_request_after_its_owner_loses_the_session() {
    let world = World::start().await;
    let owner = world.person("super_admin").await;
    for loss in ["demoted", "deactivated", "deleted", "logged out"] {
        let admin = world.passwordless("admin").await;
        admin.get("/api/admin/users").await.is(200);
        match loss {
            "demoted" => owner.sudo().await.post(CHANGE_ROLE, json!({"userId": admin.id, "role": "pm"})).await.is(200),
            "deactivated" => set_status(&owner.sudo().await, &admin, "deactivated").await.is(200),
            "deleted" => delete(&owner.sudo().await, &admin).await.is(200),
            _ => admin.post("/auth/logout", Value::Null).await.is(204),
        };
        admin.get("/api/admin/users").await.refused(401, "unauthorized");
        assert_eq!(refresh(&world, &admin).await.status, if loss == "deactivated" { 403 } else { 401 }, "{loss}");
    }
}

#[tokio::test]
async fn logout_ends_one_session_even_with_an_expired_token_and_may_be_repeated() {
    let world = World::start().await;
    let user = world.person("user").await;
    let other = user.in_another_session().await;
    world.clock.advance(900);
    for _ in 0..2 {
        user.post("/auth/logout", Value::Null).await.is(204);
    }
    refresh(&world, &user).await.refused(401, "unauthorized");
    refresh(&world, &other).await.is(200);
    let records = world.audit("auth.logout").await;
    assert_eq!(records.iter().map(|record| &record["actorId"]).collect::<Vec<_>>(), [&json!(user.id)]);
}

#[tokio::test]
async fn logout_all_ends_every_session_of_one_account() {
    let world = World::start().await;
    let (user, bystander) = (world.person("user").await, world.passwordless("user").await);
    let other = user.in_another_session().await;
    world.api.post("/auth/logout-all", Value::Null).await.refused(401, "unauthorized");
    user.post("/auth/logout-all", Value::Null).await.is(204);
    assert_eq!(world.audit("auth.logout").await[0]["actorId"], user.id);
    assert_ended(&world, &user).await;
    assert_ended(&world, &other).await;
    bystander.get(ME).await.is(200);
    assert_eq!(user.in_another_session().await.list(SESSIONS).await.len(), 1);
}

#[tokio::test]
async fn the_list_shows_each_sessions_device_address_and_last_activity() {
    const IPHONE: &str = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) AppleWebKit/605.1.15 \
                          (KHTML, like Gecko) Version/17.5 Mobile/15E148 Safari/604.1";
    const WINDOWS: &str = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:128.0) Gecko/20100101 Firefox/128.0";
    let world = World::start().await;
    let (user, started) = (world.person("user").await, json!(world.clock.now().to_string()));
    world.passwordless("user").await;
    let on = async |agent| user.with_tokens(&world.api.with("user-agent", agent).sign_in(&user.email, PASSWORD).await);
    let (phone, desk) = (on(IPHONE).await, on(WINDOWS).await);
    world.clock.advance(120);
    phone.get(ME).await.is(200);

    let listed = desk.list(SESSIONS).await;
    assert_eq!(listed.len(), 3);
    let entry = |person| listed.iter().find(|entry| entry["id"] == session_id(person)).unwrap();
    let (unused, phone, desk) = (entry(&user), entry(&phone), entry(&desk));
    assert_eq!([&unused["current"], &phone["current"], &desk["current"]], [false, false, true]);
    assert_eq!([&phone["browser"], &phone["deviceType"], &phone["ip"]], ["Safari", "mobile", "127.0.0.1"]);
    assert_eq!([&desk["browser"], &desk["deviceType"]], ["Firefox", "desktop"]);
    assert!(desk["system"].as_str().unwrap().starts_with("Windows"), "{desk}");
    assert_eq!([&phone["createdAt"], &unused["lastActiveAt"]], [&started, &started]);
    assert_eq!(phone["lastActiveAt"], world.clock.now().to_string());
}

#[tokio::test]
async fn a_session_can_be_revoked_by_its_owner_alone() {
    let world = World::start().await;
    let (user, admin) = (world.person("user").await, world.passwordless("super_admin").await);
    let other = user.in_another_session().await;
    let (id, before) = (session_id(&other), world.data().await);
    revoke(&admin, &id).await.refused(404, "not_found");
    revoke(&user, "ses_missing").await.refused(404, "not_found");
    revoke(&user, "not%20an%20id").await.invalid("`id`");
    assert_eq!(world.data().await, before);

    revoke(&user, &id).await.is(204);
    let record = world.last_audit().await;
    assert_eq!([&record["event"], &record["actorId"]], ["auth.session.revoked", &user.id]);
    assert_eq!(record["details"]["sessionId"], id);
    assert_ended(&world, &other).await;
    revoke(&user, &id).await.refused(404, "not_found");
    assert_eq!(user.list(SESSIONS).await.len(), 1);

    revoke(&user, &session_id(&user)).await.is(204);
    assert_ended(&world, &user).await;
}

#[tokio::test]
async fn a_sixth_session_ends_the_oldest_and_an_ended_one_makes_room() {
    let world = World::start().await;
    let mut sessions = vec![world.person("user").await];
    for _ in 0..4 {
        sessions.push(sessions[0].in_another_session().await);
    }
    sessions[2].post("/auth/logout", Value::Null).await.is(204);
    sessions[0].in_another_session().await;
    assert_eq!(sessions[0].list(SESSIONS).await.len(), 5);

    sessions[0].in_another_session().await;
    assert_ended(&world, &sessions[0]).await;
    assert_eq!(sessions[1].list(SESSIONS).await.len(), 5);
    let details = &world.audit("auth.session.revoked").await[0]["details"];
    assert_eq!([&details["reason"], &details["sessionId"]], ["too_many_sessions", &session_id(&sessions[0])]);
}

#[tokio::test(flavor = "multi_thread")]
async fn parallel_sign_ins_keep_the_cap() {
    let world = World::start().await;
    let mut sessions = vec![world.person("user").await];
    for _ in 0..3 {
        sessions.push(sessions[0].in_another_session().await);
    }
    world.proxy.gather("ROSTER", 3);
    sessions.extend(join_all((0..3).map(|_| sessions[0].in_another_session())).await);
    let answers = join_all(sessions.iter().map(|session| session.get(ME))).await;
    assert_eq!(answers.iter().map(|answer| answer.status).collect::<Vec<_>>(), [401, 401, 200, 200, 200, 200, 200]);
}

#[tokio::test]
async fn the_signing_key_is_rotated_without_signing_anyone_out() {
    const OLD: &str = "old-signing-key-of-32-characters-or-more";
    const NEW: &str = "new-signing-key-of-32-characters-or-more";
    let mut world = World::with(&[("SIGNING_KEY", OLD)]).await;
    let (active, away) = (world.passwordless("user").await, world.passwordless("user").await);

    world.redeploy(&[("SIGNING_KEY", &format!("{NEW},{OLD}"))]).await;
    world.moved(&active).get(ME).await.is(200);
    let active = active.with_tokens(&refresh(&world, &active).await);

    world.redeploy(&[("SIGNING_KEY", NEW)]).await;
    world.moved(&active).get(ME).await.is(200);
    let away = world.moved(&away);
    away.get(ME).await.refused(401, "unauthorized");
    away.with_tokens(&refresh(&world, &away).await).get(ME).await.is(200);
}
