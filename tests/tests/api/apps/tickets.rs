//! What a ticket can do, and what it cannot.

use countersign_tests::factors::{PASSKEYS, PASSKEYS_CONFIRM, RECOVERY_CODES, TOTP_CONFIRM};
use countersign_tests::openapi::api_routes;

use super::*;

/// Every route on which a credential is anything but a stranger, by the start of its path.
async fn open_to(api: &countersign_tests::Api, id: &str) -> Vec<String> {
    let mut open = Vec::new();
    // These take no credential in a header. `reject` and `cancel` would end the request for the routes after them.
    let skipped = ["login", "refresh", "-password", "-token", "/check", "handoff/confirm", "/reject", "/cancel"];
    let is_tried =
        |route: &String| route.contains("change-password") || !skipped.iter().any(|end| route.ends_with(end));
    for route in api_routes().into_iter().filter(is_tried) {
        let (method, path) = route.split_once(' ').unwrap();
        let error = api.send(method, &path.replace("{id}", id), Value::Null).await.body["error"].take();
        if error != "unauthorized" && error != "forbidden" {
            open.push(route);
        }
    }
    open
}

#[tokio::test]
async fn a_ticket_and_a_key_each_work_only_on_their_own_routes() {
    let (_world, shop) = shop().await;
    let kim = shop.open(same()).await;
    let mut open = open_to(&kim, kim.request_id()).await;
    open.retain(|route| !route.contains(FACTORS));
    let reauth = ["GET /api/auth-client/reauth", "GET /api/requests/{id}", "POST /api/auth-client/reauth/confirm"];
    assert_eq!(
        open,
        [&reauth[..], &["POST /api/auth-client/reauth/request", "POST /api/requests/{id}/approve"]].concat()
    );
    kim.post(&kim.request("/cancel"), Value::Null).await.refused(401, "unauthorized");
    assert_eq!(
        open_to(&shop.api, kim.request_id()).await,
        [
            "DELETE /api/app/users/{id}",
            "GET /api/requests/{id}",
            "POST /api/app/users/{id}/link",
            "POST /api/guard",
            "PUT /api/app/users/{id}"
        ]
    );
    assert_eq!(shop.status_of(&kim).await, "pending");
}

#[tokio::test]
async fn a_ticket_is_for_one_request_and_opening_it_changes_nothing() {
    let (world, shop) = shop().await;
    let (kim, other) = (shop.open(same()).await, shop.open(json!({"target": 2})).await);
    let before = world.dump().await;
    let shown = kim.get(&kim.request("")).await.is(200);
    assert_eq!((&shown["app"], &shown["person"]), (&json!("Shop"), &kim.get(DETECT).await.is(200)));
    assert_eq!(world.dump().await, before);

    let api = kim.sudo().await;
    api.get(&other.request("")).await.refused(404, "not_found");
    for rest in ["/approve", "/reject"] {
        api.post(&other.request(rest), Value::Null).await.refused(404, "not_found");
    }
    let made_up = world.api.signed_in(&format!("csticket_{}", "0".repeat(64)));
    made_up.get(&kim.request("")).await.refused(401, "unauthorized");
    let both = kim.with("authorization", &format!("Bearer {}, Bearer {}", kim.access_token, other.access_token));
    both.get(DETECT).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn no_session_approves_a_request_though_it_has_the_persons_address() {
    let (world, shop) = shop().await;
    let holder = world.account(json!({"email": "kim@example.com", "role": "super_admin", "password": PASSWORD})).await;
    let kim = shop.open(same()).await;
    let token = holder.token_for(json!({"action": "approve_request", "target": kim.request_id(), "params": {}})).await;
    // Long enough for the refusal to count as use of the session.
    world.clock.advance(60);
    holder.holding(&token).post(&kim.request("/approve"), Value::Null).await.refused(403, "forbidden");
    assert_eq!(shop.status_of(&kim).await, "pending");
}

#[tokio::test]
async fn the_server_sets_the_intent_of_a_proof() {
    let (world, shop) = shop().await;
    let kim = shop.open(same()).await;
    for named in [
        same(),
        json!({"action": "delete_account"}),
        json!({"action": "approve_request", "target": "req_2", "params": {"a": 1}}),
    ] {
        let token = kim.token_for(named).await;
        assert!(world.mail_to(&kim.email).await[0]["text"].as_str().unwrap().contains("Delete the project prj_1"));
        kim.holding(&token).post(PASSKEYS, Value::Null).await.refused(401, "reauth_token_mismatch");
    }
    let code = kim.mailed_code(&world, same()).await;
    kim.confirm(json!({"code": code, "action": "manage_factors"})).await.invalid("`action` differs");

    let code =
        kim.mailed_code(&world, json!({"action": "manage_factors", "params": {"operation": "add_passkey"}})).await;
    assert!(world.mail_to(&kim.email).await[0]["text"].as_str().unwrap().contains("Add a passkey"));
    let token = kim.confirm(json!({"code": code})).await.text("reauthToken");
    kim.approve(&token).await.refused(403, "reauth_token_mismatch");
    kim.holding(&token).post(PASSKEYS, Value::Null).await.is(200);
}

#[tokio::test]
async fn neither_a_typed_address_nor_a_switch_changes_how_a_request_is_approved() {
    let (world, shop) = shop().await;
    world.set(json!({"allowEmailConfirmation": true, "requireBoundTokens": true})).await;
    world
        .as_super_admin("POST", "/api/stmp/events", json!({"eventKey": "reauthentication", "active": false}))
        .await
        .is(200);
    let kim = shop.open(same()).await;
    assert_eq!(kim.methods().await, json!(["email_code"]));
    for proof in [json!({"confirmEmail": kim.email}), json!({"password": PASSWORD})] {
        kim.confirm(proof).await.refused(403, "method_not_allowed");
    }
    kim.approve(&kim.token().await).await.is(200);
}

#[tokio::test]
async fn a_page_on_another_origin_learns_only_the_status() {
    let world = World::with(&[("ALLOWED_ORIGINS", ORIGIN)]).await;
    let kim = world.backend().await.open(same()).await;
    let token = kim.token().await;
    for (header, value) in [("origin", ORIGIN), ("origin", "null"), ("sec-fetch-site", "same-site")] {
        let api = kim.holding(&token).with(header, value);
        assert_eq!(api.get(&kim.request("")).await.is(200), json!({"status": "pending"}));
        api.post(&kim.request("/reject"), Value::Null).await.refused(403, "forbidden");
        assert_eq!(open_to(&api, kim.request_id()).await, ["GET /api/requests/{id}"]);
    }
    let page = kim.holding(&token).with("origin", &world.stack.url).with("sec-fetch-site", "same-origin");
    page.post(&kim.request("/approve"), Value::Null).await.is(200);
}

#[tokio::test]
async fn a_passkey_is_added_with_a_ticket_and_must_name_the_pages_origin() {
    const SIBLING: &str = "https://app.localhost";
    let world = World::with(&[("ALLOWED_ORIGINS", SIBLING)]).await;
    let shop = world.backend().await;
    let kim = shop.open(same()).await;
    let options = kim.for_factors().await.post(PASSKEYS, Value::Null).await.is(200);
    assert_eq!(options["publicKey"]["user"]["name"], "kim@example.com (Shop)");
    let elsewhere = json!({"passkey": Passkey::at(SIBLING).create(options)});
    kim.post(PASSKEYS_CONFIRM, elsewhere).await.refused(401, "invalid_credentials");
    let mut passkey = Passkey::enrol(&world, &kim.for_factors().await).await.device;

    // The ticket made that change itself, so it and its request go on.
    assert_eq!(
        (kim.methods().await, shop.status_of(&kim).await),
        (json!(["passkey", "recovery_code"]), "pending".into())
    );
    kim.post(REQUEST, same()).await.refused(403, "method_not_allowed");
    passkey.origin = SIBLING.to_owned();
    kim.confirm(passkey.proof(&kim, same()).await).await.refused(401, "invalid_credentials");
    passkey.origin.clone_from(&world.stack.url);
    passkey.sudo(&kim).await.post(&kim.request("/approve"), Value::Null).await.is(200);
    assert_eq!(shop.ask(same()).await.is(200)["approvedBy"][0]["method"], "passkey");
}

#[tokio::test]
async fn passkeys_work_on_a_page_that_is_outside_the_sites_domain() {
    let world = World::with(&[("SITE_URL", ORIGIN)]).await;
    let kim = world.backend().await.open(same()).await;
    let mut passkey = Passkey::enrol(&world, &kim.for_factors().await).await.device;
    passkey.sudo(&kim).await.post(&kim.request("/approve"), Value::Null).await.is(200);
}

#[tokio::test]
async fn a_link_manages_factors_for_ten_minutes_and_approves_nothing() {
    let (world, shop) = shop().await;
    let asked = shop.open(same()).await;
    let link = json!({"session": "first session", "returnUrl": ORIGIN});
    let url = shop.api.post(&format!("{KIM}/link"), link).await.text("url");
    assert!(url.starts_with(&format!("{}/approve/factors#", world.stack.url)));
    let kim = shop.at(&url, &asked.id, &asked.email);
    let list = kim.get(FACTORS).await.is(200);
    assert_eq!([&list["app"], &list["email"], &list["returnUrl"]], ["Shop", &kim.email, &format!("{ORIGIN}/")]);
    kim.post(PASSKEYS, Value::Null).await.refused(401, "reauth_required");

    let named = json!({"action": "approve_request", "target": asked.request_id(), "params": {}});
    let api = kim.proven(json!({"code": kim.mailed_code(&world, named).await})).await;
    api.post(&asked.request("/approve"), Value::Null).await.refused(404, "not_found");
    let app = App::scan(&api).await;
    kim.post(TOTP_CONFIRM, json!({"code": app.code(&world, 600)})).await.refused(401, "invalid_credentials");
    let id = kim.post(TOTP_CONFIRM, json!({"code": app.code(&world, 0)})).await.text("id");
    app.sudo(&world, &kim).await.post(RECOVERY_CODES, Value::Null).await.is(200);
    app.sudo(&world, &kim).await.send("DELETE", &format!("{FACTORS}/{id}"), Value::Null).await.is(200);
    world.clock.advance(539);
    kim.get(FACTORS).await.is(200);
    world.clock.advance(1);
    kim.get(FACTORS).await.refused(401, "unauthorized");
    shop.api.post(&format!("{KIM}/link"), json!({"returnUrl": "https://evil.example"})).await.invalid("`returnUrl`");
}

#[tokio::test]
async fn ten_failures_end_all_asking_for_that_user_and_session() {
    let (world, shop) = shop().await;
    for times in [3, 2, 3] {
        fail(&world, &shop.open(same()).await, times).await;
        world.clock.advance(900);
    }
    let (approved, last) = (shop.approved(json!({"target": 2})).await, shop.open(same()).await);
    fail(&world, &last, 1).await;
    last.get(DETECT).await.is(200);
    fail(&world, &last, 1).await;
    last.get(DETECT).await.refused(401, "unauthorized");
    assert_eq!(world.audit("auth.session.revoked").await.len(), 1);
    assert_eq!(shop.status_of(&approved).await, "cancelled");

    world.clock.advance(86_400);
    shop.ask(same()).await.refused(403, "forbidden");
    shop.api.post(&format!("{KIM}/link"), json!({"session": "first session"})).await.refused(403, "forbidden");
    shop.approved(json!({"session": "signed in again"})).await;
}

#[tokio::test]
async fn new_requests_earn_no_guesses_and_the_owner_is_told() {
    let (world, shop) = shop().await;
    fail(&world, &shop.open(same()).await, 3).await;
    let kim = shop.open(json!({"session": "another"})).await;
    fail(&world, &kim, 2).await;
    kim.confirm(json!({"code": world.code(&kim.email).await})).await.refused(429, "too_many_attempts");
    assert_eq!(world.mail_to(&kim.email).await[0]["subject"], "Someone failed to confirm that they are you at Shop");
}
