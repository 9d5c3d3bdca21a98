//! Signing in: what is answered, what is recorded, and what is given away.

mod by_default;
mod ended;
pub mod factor;
pub mod lockout;

use countersign_tests::iam;

use crate::prelude::*;
use crate::sessions::refresh;
use crate::users::{overwrite, set_status};

pub const NOBODY: &str = "nobody@example.com";

/// What a client can see of an answer.
pub fn outward(answer: &Answer) -> Value {
    let (mut body, headers) = (answer.body.clone(), answer.headers.keys().map(|name| name.as_str()));
    body.as_object_mut().unwrap().remove("requestId");
    json!([answer.status, body, headers.collect::<Vec<_>>(), answer.header("retry-after")])
}

/// The API's calls to DynamoDB since this was last asked: each one's operation and kinds of item.
pub fn work(world: &World) -> Vec<(String, Vec<String>)> {
    let calls = world.proxy.take_calls().into_iter().filter(|call| call.function != "outbox");
    let work: Vec<_> = calls
        .map(|call| {
            let needed = iam::needed(&call.function, &call.operation, &call.request);
            let mut kinds: Vec<_> = needed.into_iter().map(|permission| permission.subject).collect();
            kinds.sort();
            (call.operation, kinds)
        })
        .collect();
    assert!(!work.is_empty());
    work
}

async fn stored_hash(world: &World) -> String {
    world.items("CREDENTIALS").await[0]["passwordHash"]["S"].as_str().unwrap().to_owned()
}

#[tokio::test]
async fn a_script_gets_its_tokens_in_the_body_for_any_spelling_of_the_address() {
    let world = World::start().await;
    let user = world.account(json!({"email": "sam@example.com", "role": "pm", "password": PASSWORD})).await;
    for spelling in ["sam@example.com", " Sam@EXAMPLE.com\u{200b}\n", "Sam Smith <sam@example.com>"] {
        let answer = world.api.sign_in(spelling, PASSWORD).await;
        assert_eq!(answer.header("set-cookie"), "");
        let me = user.with_tokens(&answer).get("/auth/me").await.is(200);
        assert_eq!(answer.body["admin"], me["user"]);
        assert_eq!([&me["user"]["id"], &me["user"]["email"]], [&user.id, &user.email]);
        assert!(me["permissions"].as_array().unwrap().contains(&json!("projects:create")));
        assert!(me["hiddenFields"].as_array().unwrap().contains(&json!("margin")));
    }
}

#[tokio::test]
async fn successes_and_failures_are_recorded_without_what_was_typed() {
    let world = World::start().await;
    let (user, api) = (world.person("user").await, world.api.with("user-agent", "deploy-script/2"));
    for (password, event) in [(PASSWORD, "auth.login.success"), ("a mistyped password", "auth.login.failed")] {
        api.sign_in(&user.email, password).await;
        let record = world.last_audit().await;
        assert_eq!([&record["event"], &record["actorId"], &record["targetId"]], [event, &user.id, &user.id]);
        assert_eq!([&record["ip"], &record["userAgent"]], ["127.0.0.1", "deploy-script/2"]);
        let now = world.clock.now().to_string();
        assert!(
            now.ends_with('Z') && world.lines().iter().any(|line| line["id"] == record["id"] && line["time"] == now)
        );
    }
    api.sign_in(NOBODY, PASSWORD).await.is(401);
    let record = world.last_audit().await;
    assert_eq!([&record["event"], &record["details"]["reason"]], ["auth.login.failed", "invalid_credentials"]);
    let kept = json!([world.dump().await, world.lines()]).to_string();
    for typed in [PASSWORD, "a mistyped password", NOBODY] {
        assert!(!kept.contains(typed), "{typed}");
    }
}

#[tokio::test]
async fn malformed_input_names_the_field_and_is_not_counted() {
    let world = World::start().await;
    let user = world.person("user").await;
    let before = world.dump().await;
    for path in ["/auth/login", "/api/v1/auth/login"] {
        for (body, field) in [
            (json!({"password": PASSWORD}), "email"),
            (json!({"email": "sam", "password": PASSWORD}), "`email`"),
            (json!({"email": user.email}), "password"),
            (json!({"email": user.email, "password": "x".repeat(1025)}), "`password`"),
            (json!({"email": user.email, "password": PASSWORD, "remember_me": []}), "`remember_me`"),
        ] {
            world.api.post(path, body).await.invalid(field);
        }
    }
    assert_eq!(world.dump().await, before);
}

#[tokio::test]
async fn an_inactive_account_is_told_so_only_after_the_right_password_and_on_refresh() {
    let world = World::start().await;
    let (admin, deactivated, suspended) =
        (world.person("admin").await, world.person("user").await, world.person("user").await);
    set_status(&admin.sudo().await, &deactivated, "deactivated").await.is(200);
    overwrite(&world, "ACCOUNT", &suspended, "status", "suspended").await;
    for (user, code) in [(deactivated, "account_deactivated"), (suspended, "account_suspended")] {
        world.api.sign_in(&user.email, "wrong").await.refused(401, "invalid_credentials");
        world.api.sign_in(&user.email, PASSWORD).await.refused(403, code);
        assert_eq!(world.last_audit().await["details"]["reason"], code);
        refresh(&world, &user).await.refused(403, code);
        user.get("/auth/me").await.refused(401, "unauthorized");
    }
}

#[tokio::test]
async fn an_unknown_address_gets_the_same_answers_after_the_same_calls_through_both_locks() {
    let world = World::with(&[("SIGN_IN_FAILURES_PER_IP", "100")]).await;
    let (known, passwordless) = (world.person("user").await, world.passwordless("user").await);
    let attempt = async |email: &str| {
        world.proxy.take_calls();
        let answer = outward(&world.api.sign_in(email, "wrong").await);
        let mut work = work(&world);
        // The notice of a lock rides in a transaction that is sent either way, and the two counters
        // are marked side by side.
        work.iter_mut().for_each(|(_, kinds)| kinds.retain(|kind| kind != "OUTBOX"));
        work.chunk_by_mut(|one, next| one.0 == next.0).for_each(<[_]>::sort);
        (answer, work)
    };
    for _ in 0..2 {
        for status in [401, 401, 401, 401, 423, 423] {
            let expected = attempt(&known.email).await;
            assert_eq!(expected.0[0], status);
            assert_eq!(attempt(NOBODY).await, expected);
            assert_eq!(attempt(&passwordless.email).await, expected);
        }
        world.clock.advance(900);
    }
    assert!(world.mail_to(NOBODY).await.is_empty());
}

#[tokio::test]
async fn an_imported_bcrypt_hash_is_replaced_at_the_first_success() {
    const IMPORTED: &str = "short1";
    let world = World::start().await;
    let user = world.person("user").await;
    for version in [bcrypt::Version::TwoA, bcrypt::Version::TwoB, bcrypt::Version::TwoY] {
        let hash = bcrypt::hash_with_result(IMPORTED, 4).unwrap().format_for_version(version);
        overwrite(&world, "CREDENTIALS", &user, "passwordHash", &hash).await;
        world.api.sign_in(&user.email, PASSWORD).await.refused(401, "invalid_credentials");
        assert_eq!(stored_hash(&world).await, hash);
        world.api.sign_in(&user.email, IMPORTED).await.is(200);
        assert!(stored_hash(&world).await.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"));
    }
    let upgraded = stored_hash(&world).await;
    world.api.sign_in(&user.email, IMPORTED).await.is(200);
    assert_eq!(stored_hash(&world).await, upgraded);
    user.get("/auth/me").await.is(200);
}

#[tokio::test]
async fn someone_deactivated_in_mid_sign_in_gets_no_session() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.person("user").await);
    let (sign_in, deactivation) = (world.api.sign_in(&user.email, PASSWORD), set_status(&api, &user, "deactivated"));
    world.proxy.pause("ROSTER").between(sign_in, deactivation).await.refused(403, "account_deactivated");
}

#[tokio::test]
async fn a_password_does_not_expire() {
    let world = World::start().await;
    let user = world.person("user").await;
    world.clock.advance(20 * 365 * 86_400);
    user.in_another_session().await.token().await;
}

#[tokio::test]
async fn a_users_text_cannot_forge_a_line_of_the_log() {
    const FORGERY: &str = "x\"}\r\n{\"event\":\"forged\"}\u{2028}";
    let world = World::start().await;
    let (user, before) = (world.person("user").await, world.log().lines().count());
    let api = user.with("user-agent", r#"x"} {"event":"forged"}"#);
    edit(&api, &user, json!({"attributes": {FORGERY: FORGERY}})).await;
    assert_eq!(world.log().lines().count(), before + 1);
    let line = world.lines().pop().unwrap();
    assert!(line["event"] == "user.updated" && line["details"].to_string().contains("forged"), "{line}");
}
