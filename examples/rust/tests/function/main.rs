//! The example's real binary, run as Lambda runs it.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a test's helpers fail by panicking")]

mod harness;
mod rules;

use countersign::internal::base::Clock;
use countersign_tests::guarded::intent_of;
use countersign_tests::proxy::Fault;
use countersign_tests::shapes::{ADDRESS, Shape};
use countersign_tests::{Checked, PASSWORD, Person, iam};
use futures_util::future::join_all;
use serde_json::json;

use harness::{Example, request, role_allows, send};

const EVENT: &str = "action.delete_project";

#[tokio::test]
async fn a_challenge_leads_to_one_audited_delete_within_the_templates_role() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    example.put_project("prj_1", false).await;
    world.proxy.take_calls();

    let refusal = send(lambda, request("prj_1", owner, "")).await;
    assert_eq!(refusal.refused(401, "reauth_required")["challenge"]["summary"], "Delete the project prj_1");
    assert!(refusal.header("www-authenticate").contains("insufficient_user_authentication"));
    let token = owner.token_for(intent_of(&refusal.body)).await;
    send(lambda, request("prj_2", owner, &token)).await.refused(401, "reauth_token_mismatch");
    send(lambda, request("prj_1 ", owner, &token)).await.invalid("`target`");
    send(lambda, request("prj_1", owner, &token)).await.is(204);
    send(lambda, request("prj_1", owner, &token)).await.refused(401, "reauth_token_used");

    assert_eq!(example.projects().await, 0);
    let [record] = &world.audit(EVENT).await[..] else { panic!("one audit record was expected") };
    assert_eq!([&record["actorId"], &record["targetId"], &record["ip"]], [&owner.id, "prj_1", "203.0.113.24"]);
    let used = example.permissions_used();
    assert!(used.iter().any(|(_, on_own_table)| *on_own_table));
    for (permission, on_own_table) in used {
        assert!(role_allows(&permission, on_own_table), "denied: {permission:?}");
    }
}

/// That function runs the same code, also for a provider's sessions and for summaries that read.
#[test]
fn the_role_has_all_that_the_consume_function_has() {
    let granted = iam::GRANTED.iter().filter(|permission| permission.function == "reauth-consume");
    let granted: Vec<_> = granted.collect();
    assert!(!granted.is_empty());
    for permission in granted {
        let in_transaction = permission.in_transaction || permission.action == "dynamodb:ConditionCheckItem";
        assert!(role_allows(&iam::Permission { in_transaction, ..permission.clone() }, false), "{permission:?}");
    }
}

#[tokio::test]
async fn a_failing_condition_leaves_the_token_unspent() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    let stranger = world.person("user").await;
    let (token, strangers_token) = (owner.token().await, stranger.token().await);
    let before = world.data().await;

    example.put_project("prj_1", true).await;
    let refusal = send(lambda, request("prj_1", owner, &token)).await.refused(409, "conflict");
    assert_eq!(refusal["failedWrites"], json!([0]));
    // Without a good token, nothing is learnt about the condition.
    send(lambda, request("prj_1", owner, &strangers_token)).await.refused(401, "reauth_token_wrong_owner");
    example.put_project("prj_1", false).await;
    send(lambda, request("prj_1", &stranger, &strangers_token)).await.refused(409, "conflict");
    assert_eq!(world.data().await, before);
    assert_eq!(example.projects().await, 1);
    assert!(world.audit(EVENT).await.is_empty());

    send(lambda, request("prj_1", owner, &token)).await.is(204);
    assert_eq!(example.projects().await, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn fifty_parallel_calls_with_one_token_write_once() {
    let example = Example::start().await;
    let Example { world, owner } = &example;
    let mut instances = Vec::new();
    for id in (0..50).map(|number| format!("prj_{number}")) {
        let mut lambda = example.lambda().await;
        example.put_project(&id, false).await;
        // Warm, so that none waits in the race for another to start.
        send(&mut lambda, request(&id, owner, "")).await.is(401);
        instances.push((lambda, id));
    }
    let token = owner.token().await;
    world.proxy.gather("TOKEN", 50);
    let answers = join_all(instances.iter_mut().map(|(lambda, id)| send(lambda, request(id, owner, &token)))).await;
    assert_eq!(answers.iter().filter(|answer| answer.status == 204).count(), 1);
    assert_eq!(answers.iter().filter(|answer| answer.body["error"] == "reauth_token_used").count(), 49);
    assert_eq!(example.projects().await, 49);
    assert_eq!(world.audit(EVENT).await.len(), 1);
}

#[tokio::test]
async fn a_lost_reply_is_not_taken_for_a_failed_condition() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    example.put_project("prj_1", false).await;
    let token = owner.token().await;
    world.proxy.fail("TransactWriteItems", "TOKEN", 1, Fault::LostReply);
    send(lambda, request("prj_1", owner, &token)).await.is(204);
    assert_eq!(world.audit(EVENT).await.len(), 1);
}

#[tokio::test]
async fn a_write_that_dynamodb_rejects_spends_nothing_and_its_cause_is_logged() {
    let example = Example::start().await;
    let (Example { world, owner }, mut lambda) = (&example, example.lambda().await);
    example.drop_table().await;
    let (token, before) = (owner.token().await, world.data().await);
    send(&mut lambda, request("prj_1", owner, &token)).await.refused(401, "reauth_token_unverified");
    assert_eq!(world.data().await, before);
    let log = String::from_utf8(lambda.stop().await.unwrap().stdout).unwrap();
    assert!(log.contains("ResourceNotFoundException") && !log.contains(&token), "{log}");
}

#[tokio::test]
async fn a_cookie_needs_an_allowed_origin_whatever_the_method() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    example.put_project("prj_1", false).await;
    let browser = world.api.with("origin", &world.stack.url);
    let signed_in = browser.post("/auth/login", json!({"email": owner.email, "password": PASSWORD})).await;
    let cookie = signed_in.header("set-cookie").split(';').next().unwrap();
    let confirm = browser.with("cookie", cookie);
    let token =
        confirm.post("/api/auth-client/reauth/confirm", json!({"password": PASSWORD})).await.text("reauthToken");
    let from = |method: &str, origin: &str| {
        let mut event = request("prj_1", owner, &token);
        event["headers"] = json!({"host": "api.example.com", "origin": origin, "x-reauth-token": token});
        event["cookies"] = json!([cookie]);
        event["requestContext"]["http"]["method"] = json!(method);
        event
    };
    for method in ["DELETE", "GET"] {
        send(lambda, from(method, "https://elsewhere.example.com")).await.refused(403, "forbidden");
    }
    send(lambda, from("DELETE", &world.stack.url)).await.is(204);
}

#[tokio::test]
async fn a_providers_session_survives_a_refresh_here_too_and_follows_a_sign_out() {
    for name in ["Firebase", "Auth0, access token"] {
        // Behind the function's own clock, for which a token must not be from the future.
        let clock = Clock::stopped(Clock::default().now().plus(-10));
        let provider = Shape::named(name).start(&clock).await;
        let mut example = Example::beside(provider.world(clock).await).await;
        let (api, local) = (example.world.api.clone(), example.owner.clone());
        let bearer = |signed_in_at| {
            let access_token = provider.token(signed_in_at, json!({}));
            Person { api: api.signed_in(&access_token), access_token, email: ADDRESS.to_owned(), ..local.clone() }
        };
        let earlier = bearer(1);
        example.owner.id = earlier.get("/auth/me").await.is(200)["user"]["id"].as_str().unwrap().to_owned();
        example.put_project("prj_1", false).await;
        earlier.post("/auth/logout", json!({})).await.is(204);
        example.world.clock.advance(1);

        let lambda = &mut example.lambda().await;
        example.world.proxy.take_calls();
        send(lambda, request("prj_1", &earlier, "")).await.refused(401, "unauthorized");
        let later = bearer(2);
        let refusal = send(lambda, request("prj_1", &later, "")).await.refused(401, "reauth_required");
        let code = later.mailed_code(&example.world, intent_of(&refusal)).await;
        let token = later.confirm(json!({"code": code})).await.text("reauthToken");
        send(lambda, request("prj_1", &bearer(2), &token)).await.is(204);
        for (permission, on_own_table) in example.permissions_used() {
            assert!(role_allows(&permission, on_own_table), "denied: {permission:?}");
        }
    }
}

#[tokio::test]
async fn the_proof_is_for_all_that_the_call_carries_in_any_spelling() {
    let example = Example::start().await;
    let (Example { world, owner }, lambda) = (&example, &mut example.lambda().await);
    let multipart = |boundary: &str, content: &str| {
        let part =
            |name, content| format!("--{boundary}\r\ncontent-disposition: form-data; name={name}\r\n\r\n{content}\r\n");
        let parts = part(r#""note""#, "private") + &part(r#""scan"; filename="a.txt""#, content);
        (format!("multipart/form-data; boundary={boundary}"), format!("{parts}--{boundary}--\r\n"))
    };
    let json = |body: &str| ("application/json".to_owned(), body.to_owned());
    let form = |body: &str| ("application/x-www-form-urlencoded".to_owned(), body.to_owned());
    let long = |end: &str| json(&format!(r#"{{"note": "private{}{end}"}}"#, " ".repeat(100_000)));
    let many =
        |last: &str| form(&format!("a=private&{}z={last}", String::from_iter((0..9000).map(|n| format!("f{n}=1&")))));
    let cases = [
        [
            json(r#"{"a": 5, "note": "private"}"#),
            json(r#"{"a": 5000, "note": "private"}"#),
            json(r#"{"note":"private","a":5.0}"#),
        ],
        [form("a=5&note=private&_csrf=1"), form("a=5&a=5000&note=private"), form("_csrf=2&note=%70rivate&a=5")],
        [multipart("one", "5"), multipart("one", "6"), multipart("two", "5")],
        [long("5"), long("6"), long("5")],
        [many("5"), many("6"), many("5")],
    ];
    for [approved, other, respelt] in cases {
        example.put_project("prj_1", false).await;
        let call = |(content_type, body): &(String, String), query: &str, token: &str| {
            let mut event = request("prj_1", owner, token);
            event["headers"]["content-type"] = json!(content_type);
            event["body"] = json!(body);
            event["rawQueryString"] = json!(query);
            event
        };
        let refusal = send(lambda, call(&approved, "to=7", "")).await.refused(401, "reauth_required");
        assert!(refusal["challenge"]["details"].to_string().contains("private"));
        let token = owner.token_for(intent_of(&refusal)).await;
        send(lambda, call(&other, "to=7", &token)).await.refused(401, "reauth_token_mismatch");
        send(lambda, call(&approved, "to=8", &token)).await.refused(401, "reauth_token_mismatch");
        send(lambda, call(&respelt, "to=%37", &token)).await.is(204);
    }
    assert!(!json!(world.audit("").await).to_string().contains("private"));
}
