//! A provider's token on every function. The proxy holds each to its IAM policy.

use std::collections::BTreeSet;

use countersign_functions::FUNCTIONS;
use countersign_tests::factors::{App, FACTORS, Passkey, TOTP_CONFIRM, other_than};

use super::*;

#[tokio::test]
async fn every_function_serves_a_linked_account() {
    let site = Site::start().await;
    // Last, because one of them switches codes off.
    let mut cases = cases();
    cases.sort_by_key(|case| case.action == "update_settings");

    let ada = site.linked("admin", "ada").await;
    let agency = site.agency(&ada, &ada).await;
    for path in [format!("/api/admin/agencies/{agency}/details"), format!("/api/admin/users/{}", ada.id)] {
        ada.send("PATCH", &path, json!({"name": "Renamed"})).await.is(200);
    }
    for path in ["/api/admin/reauth", "/api/admin/users", "/api/requests", FACTORS] {
        ada.get(path).await.is(200);
    }
    ada.post("/auth/handoff", Value::Null).await.is(200);
    assert!(ada.list("/auth/sessions").await.is_empty());
    let newcomer = json!({"email": "robin@example.com", "role": "user"});
    let robin = site.as_super_admin("POST", "/api/admin/users", newcomer).await.text("id");
    ada.post(&format!("/api/admin/users/{robin}/invitation"), Value::Null).await.is(200);

    for (number, case) in cases.iter().enumerate() {
        println!("{} {}", case.method, case.route);
        let caller =
            site.linked(if case.role == APP_USER { "user" } else { case.role }, &format!("caller-{number}")).await;
        let (request, sudo) = (case.stage(&site, &caller).await, sudo_by_code(&site, &caller).await);
        let answer = request.send(&sudo).await;
        match case.action {
            "change_password" => drop(answer.refused(403, "forbidden")),
            "approve_request" => drop(answer.refused(404, "not_found")),
            "delete_project" => assert_eq!(answer.text("subject"), format!("caller-{number}")),
            _ => assert!(answer.status < 300, "{answer:?}"),
        }
    }
    let calls = site.proxy.take_calls().into_iter().filter(|call| call.touches("LINK"));
    let called: BTreeSet<_> = calls.map(|call| call.function).collect();
    let missed: Vec<_> =
        FUNCTIONS.iter().map(|function| function.name).filter(|name| !called.contains(*name)).collect();
    assert_eq!(missed, ["guard", "app-users", "console"]);
}

#[tokio::test]
async fn a_linked_account_changes_its_address_and_takes_on_factors() {
    let site = Site::start().await;
    let ada = site.visitor("ada", json!({})).await;
    let change = json!({"currentEmail": ada.email, "newEmail": "new@example.com"});
    sudo_by_code(&site, &ada).await.post("/api/auth-client/change-email/start", change).await.is(200);
    let (confirm, code) = ("/api/auth-client/change-email/confirm", site.code("new@example.com").await);
    ada.post(confirm, json!({"code": other_than(&code)})).await.refused(401, "invalid_credentials");
    ada.post(confirm, json!({"code": code})).await.is(200);

    let ada = site.visitor("ada", json!({})).await;
    assert_eq!(ada.email, "new@example.com");
    let app = App::scan(&sudo_by_code(&site, &ada).await).await;
    ada.post(TOTP_CONFIRM, json!({"code": app.code(&site, 600)})).await.refused(401, "invalid_credentials");
    ada.post(TOTP_CONFIRM, json!({"code": app.code(&site, 0)})).await.is(200);
    let mut passkey = Passkey::enrol(&site, &app.sudo(&site, &ada).await).await.device;
    assert_eq!(ada.methods().await, json!(["passkey", "totp", "recovery_code"]));
    passkey.sudo(&ada).await.post(DELETE_ACCOUNT, json!({})).await.is(200);
}

#[tokio::test]
async fn five_functions_store_a_newcomer() {
    let site = Site::start().await;
    for (subject, method, path, body, status) in storing_calls() {
        site.bearer(subject, json!({})).send(method, path, body).await.is(status);
        assert!(site.dump().await.contains_key(&format!("EMAIL#{subject}@example.com")), "{path}");
    }
}

#[tokio::test]
async fn elsewhere_a_newcomer_is_a_user_who_is_not_stored() {
    let site = Site::start().await;
    let other = site.person("user").await;
    let token = other.token().await;
    let ada = Person { email: "ada@example.com".to_owned(), api: site.bearer("ada", json!({})), ..other.clone() };
    for case in cases().into_iter().filter(|case| !case.route.contains("/factors/") || case.route.ends_with("totp")) {
        println!("{} {}", case.method, case.route);
        let request = case.stage(&site, &ada).await;
        let before = site.data().await;
        let (bare, borrowed) = (request.send(&ada).await, request.send(&ada.holding(&token)).await);
        if case.role == "user" && case.action != "change_password" {
            bare.refused(401, "reauth_required");
            borrowed.refused(401, "reauth_token_invalid");
        } else {
            let (status, code) = case.refusal();
            bare.refused(status, code);
            borrowed.refused(status, code);
        }
        assert_eq!(site.data().await, before);
    }
    assert!(ada.list(FACTORS).await.is_empty());
    assert!(site.items("LINK").await.is_empty());
}
