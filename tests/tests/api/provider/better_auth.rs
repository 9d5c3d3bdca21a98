//! Against Better Auth, which `.ci/servers` starts.

use countersign::internal::base::input::Id;
use countersign_cli::client::Client;
use countersign_tests::outside;

use super::*;

#[tokio::test]
async fn its_token_goes_through_challenge_refresh_proof_and_action() {
    let Some([base]) = outside(["TEST_BETTER_AUTH_URL"]) else { return };
    let keys = format!("{base}/api/auth/jwks");
    let variables = [
        ("OIDC_ISSUER", base.as_str()),
        ("OIDC_AUDIENCES", &base),
        ("OIDC_ALGORITHM", "EdDSA"),
        ("OIDC_JWKS_URL", &keys),
        ("OIDC_SESSION_CLAIM", "sub"),
    ];
    let world = World::on(Database::in_memory().await.unwrap(), Clock::default(), &variables).await;

    let (app, email) =
        (Client::new(&base).unwrap().with("origin", &base), format!("{}@example.com", Id::random("ada")));
    let signed_up = app.post("/api/auth/sign-up/email", json!({"email": email, "password": PASSWORD, "name": "Ada"}));
    let app = app.signed_in(&signed_up.await.unwrap().text("token"));
    // Its tokens have no id of their own, so each gets another name to tell it from the last.
    let refreshed = async |name: &str| {
        app.post("/api/auth/update-user", json!({"name": name})).await.unwrap().is(200);
        world.api.signed_in(&app.get("/api/auth/token").await.unwrap().text("token"))
    };
    assert_eq!(refreshed("A").await.get(DETECT).await.is(200)["methods"], json!([]));

    let link = app.get(&format!("/mailed?to={email}")).await.unwrap().text("token");
    app.get(&format!("/api/auth/verify-email?token={link}")).await.unwrap().is(200);
    let refusal = refreshed("B").await.post(DELETE_ACCOUNT, json!({})).await.refused(401, "reauth_required");
    assert_eq!(refusal["challenge"]["methods"], json!(["email_code"]));
    refreshed("C").await.post(REQUEST, intent_of(&refusal)).await.is(200);
    let token = refreshed("D").await.post(CONFIRM, json!({"code": world.code(&email).await})).await.text("reauthToken");
    refreshed("E").await.with("x-reauth-token", &token).post(DELETE_ACCOUNT, json!({})).await.is(200);
}
