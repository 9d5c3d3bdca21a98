//! `countersign reset-factors`

use countersign_cli::local::DEMO_PASSWORD;
use serde_json::json;
use totp_rs::Totp;

use crate::harness::{Dev, run};

const EMAIL: &str = "admin@example.com";

#[tokio::test]
async fn gives_the_only_super_admin_their_password_back() {
    let dev = Dev::start().await;
    let admin = dev.admin().await;
    let by_password = async || admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.unwrap();
    let sudo = admin.with("x-reauth-token", &by_password().await.field("token").unwrap());
    let begun = sudo.post("/api/auth-client/factors/totp", json!({})).await.unwrap();
    let code = Totp::from_url(begun.field("uri").unwrap()).unwrap().generate_current().to_string();
    admin.post("/api/auth-client/factors/totp/confirm", json!({"code": code})).await.unwrap();
    assert_eq!(by_password().await.body["error"], "method_not_allowed");

    let said = run(&mut dev.countersign(&["reset-factors", " Admin@Example.com "])).await.success();
    assert_eq!(
        said,
        format!("Removed the passkeys, authenticator app and recovery codes of {EMAIL}. Their sessions have ended.\n")
    );
    assert_eq!(by_password().await.body["error"], "unauthorized");
    let admin = dev.admin().await;
    assert_eq!(admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.unwrap().status, 200);
    assert!(run(&mut dev.countersign(&["reset-factors", EMAIL])).await.success().contains("Nothing changed"));

    let trail = admin.get("/api/admin/audit?event=operator.reset_factors").await.unwrap().body;
    assert_eq!((&trail["items"][0]["targetId"], trail["items"].get(1)), (&json!("usr_admin"), None));
    let mail = dev.client.get("/dev/mail").await.unwrap().body;
    let is_notice = |letter: &&serde_json::Value| letter["text"].as_str().unwrap().contains("An admin removed");
    let told: Vec<_> = mail["items"].as_array().unwrap().iter().filter(is_notice).map(|letter| &letter["to"]).collect();
    assert_eq!(told, [EMAIL]);
}

#[tokio::test]
async fn an_unknown_or_malformed_address_is_named() {
    let dev = Dev::start().await;
    run(&mut dev.countersign(&["reset-factors", "nobody@example.com"])).await.assert_failure(1, "nobody@example.com");
    run(&mut dev.countersign(&["reset-factors", "sam.example.com"])).await.assert_failure(2, "EMAIL");
}
