//! Every guarded action against every kind of bad token.

use countersign_tests::guarded::{Case, Staged};

use crate::prelude::*;
use countersign::internal::base::Digest;

#[tokio::test]
async fn every_action_refuses_every_bad_token_and_takes_a_good_one_once() {
    for case in cases() {
        println!("{} {}", case.method, case.route);
        let world = World::without_a_factor_at_sign_in().await;
        let (caller, other) = (world.person(case.role).await, world.person("admin").await);
        let request = case.stage(&world, &caller).await;
        let refuses = async |token: &str, code, message: &str, reason| {
            refusal(&world, &case, &caller, &request, token, [code, message, reason]).await
        };

        let intent = intent_of(&refuses("", "reauth_required", "Reauthentication required", "missing").await);
        let invalid = "Invalid re-authentication token.";
        refuses("not-a-token", "reauth_token_invalid", invalid, "malformed").await;
        refuses("7c9e6679-7425-40de-944b-e07fc1f90ae7", "reauth_token_invalid", invalid, "unknown").await;

        let owner = if case.role.ends_with("admin") { "admin" } else { "account" };
        let message = format!("Re-authentication token does not belong to this {owner}.");
        refuses(&other.token().await, "reauth_token_wrong_owner", &message, "wrong_owner").await;

        let mismatch = async |token: String, which: &str, reason| {
            let message = format!("Re-authentication token was issued {which}. Please re-authenticate.");
            refuses(&token, "reauth_token_mismatch", &message, reason).await
        };
        mismatch(caller.in_another_session().await.token().await, "to another session", "other_session").await;
        for (part, value, which, reason) in [
            ("action", json!("something_else"), "for another action", "other_action"),
            ("target", json!("usr_someone_else"), "for another target", "other_target"),
            ("params", json!({"role": "admin"}), "for other params", "other_params"),
        ] {
            // With a ticket the server sets the intent, and the only other one is a change of factors.
            let value = match (case.role, part) {
                (APP_USER, "action") => json!("manage_factors"),
                (APP_USER, _) => continue,
                _ => value,
            };
            let mut other_intent = intent.clone();
            other_intent[part] = value;
            mismatch(caller.token_for(other_intent).await, which, reason).await;
        }

        let (old, used) = (caller.token().await, caller.token().await);
        mark_used(&world, &used).await;
        refuses(&used, "reauth_token_used", "Re-authentication token has already been used.", "used").await;
        world.clock.advance(2);
        let good = caller.token_for(intent).await;
        world.clock.advance(299);
        assert!(world.dump().await.contains_key(&key_of(&old)));
        let message = "Re-authentication token has expired. Please re-authenticate.";
        refuses(&old, "reauth_token_expired", message, "expired").await;

        let (before, staged) = (world.data().await, world.audit(&case.event()).await.len());
        let done = request.send(&caller.holding(&good)).await;
        assert!(matches!(done.status, 200 | 201), "{done:?}");
        assert_ne!(world.data().await, before);
        let [record] = &world.audit(&case.event()).await[staged..] else { panic!("one audit record was expected") };
        assert_eq!(record["actorId"], caller.id);
        assert_eq!(record["tokenId"], world.audit("REAUTH_SUCCESS").await.last().unwrap()["tokenId"]);
        assert!(!json!(world.dump().await).to_string().contains(&good));

        // An action that ends the caller's session has nobody left to tell about the replay.
        if caller.get("/api/auth-client/reauth").await.status == 200 {
            refuses(&good, "reauth_token_used", "Re-authentication token has already been used.", "used").await;
        }
    }
}

async fn refusal(
    world: &World,
    case: &Case,
    caller: &Person,
    request: &Staged,
    token: &str,
    expected: [&str; 3],
) -> Value {
    let ([code, message, reason], before) = (expected, world.data().await);
    let answer = request.send(&caller.holding(token)).await;
    let status = if token.is_empty() || case.is_self_service() { 401 } else { 403 };
    let body = answer.refused(status, code);
    assert_eq!(body["message"], message);
    assert_eq!(body["challenge"]["action"], case.action);
    assert_eq!(answer.header("www-authenticate").contains("insufficient_user_authentication"), status == 401);
    let record = world.last_audit().await;
    assert_eq!(record["event"], if token.is_empty() { "REAUTH_REQUIRED" } else { "REAUTH_TOKEN_INVALID" });
    assert_eq!(
        [&record["actorId"], &record["action"], &record["details"]["reason"]],
        [&caller.id, case.action, reason]
    );
    assert_eq!(world.data().await, before, "{reason}");
    body
}

/// Not every role has a second action to spend a token on.
async fn mark_used(world: &World, token: &str) {
    let mut item = world.dump().await.remove(&key_of(token)).unwrap();
    item["used"] = json!({"BOOL": true});
    world.database.call("PutItem", json!({"TableName": world.table(), "Item": item})).await.unwrap();
}

fn key_of(token: &str) -> String {
    format!("TOKEN#{}", Digest::of(token).as_str())
}

#[tokio::test]
async fn every_action_checks_the_session_and_the_role_before_the_token() {
    let world = World::start().await;
    let user = world.person("user").await;
    let token = user.token().await;
    for case in cases() {
        let request = case.stage(&world, &user).await;
        let before = world.data().await;
        request.send(&world.api.with("x-reauth-token", &token)).await.refused(401, "unauthorized");
        if case.role != "user" {
            let (status, code) = case.refusal();
            request.send(&user).await.refused(status, code);
            request.send(&user.holding(&token)).await.refused(status, code);
        }
        assert_eq!(world.data().await, before);
    }
}

#[tokio::test]
async fn every_action_is_one_read_and_one_transaction() {
    for case in cases().into_iter().filter(|case| !case.body.to_string().contains(PASSWORD)) {
        let world = World::start().await;
        let caller = world.person(case.role).await;
        let (request, api) = (case.stage(&world, &caller).await, caller.sudo().await);
        world.proxy.take_calls();
        assert!(request.send(&api).await.status < 300);
        let calls = world.proxy.take_calls();
        let operations: Vec<_> = calls.iter().map(|call| call.operation.as_str()).collect();
        // A ticket is read first, to learn whose it is.
        let (first, standing) = if case.role == APP_USER { (1, "TICKET") } else { (0, "SESSION") };
        assert_eq!(operations[first..], ["BatchGetItem", "TransactWriteItems"], "{}", case.action);
        assert!(["TOKEN", "AUDIT", standing].iter().all(|kind| calls[first + 1].touches(kind)));
    }
}

#[tokio::test]
async fn a_token_travels_in_the_body_or_the_header_however_it_was_pasted() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let (first, second) = (admin.token().await, admin.token().await);
    let body = |token: &str| json!({"userId": user.id, "reauthToken": token});
    admin.holding(&first).post(DELETE_USER, body(&second)).await.invalid("differ");
    delete(&admin.holding(&format!("{first},{second}")), &user).await.invalid("x-reauth-token");
    admin.holding(&first).post(DELETE_USER, body(&format!(" {}\n", first.to_uppercase()))).await.is(200);
}

#[tokio::test]
async fn a_token_is_a_random_uuid_that_the_table_clears_a_day_after_expiry() {
    let world = World::start().await;
    let token = world.person("admin").await.token().await;
    assert_eq!((token.len(), &token[14..15]), (36, "4"));
    let item = &world.dump().await[&key_of(&token)];
    assert_eq!(item["ttl"]["N"], (world.clock.now().seconds() + 300 + 86_400).to_string());
    assert_eq!(item["ip"]["S"], "127.0.0.1");
}

#[tokio::test]
async fn a_challenge_says_what_is_approved_and_holds_no_secret() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let sam = world.account(json!({"email": "sam@example.com", "role": "user"})).await;
    let challenge = &delete(&admin, &sam).await.is(401)["challenge"];
    assert_eq!(challenge["summary"], "Delete the user sam@example.com");
    assert_eq!((&challenge["target"], &challenge["params"]), (&json!(sam.id), &json!({})));
    assert_eq!(challenge["methods"][0], "password");

    let change = json!({"apiKey": "sample-key-1234", "temperature": 1.0});
    let refusal = admin.post("/api/admin/gemini-config", change.clone()).await.is(401);
    assert_eq!(refusal["challenge"]["params"]["apiKey"], true);
    // As JavaScript would send it back.
    let intent = json!({"action": "gemini_config", "target": null, "params": {"temperature": 1, "apiKey": true}});
    admin.holding(&admin.token_for(intent).await).post("/api/admin/gemini-config", change).await.is(200);
}
