//! Against `oidc-provider`, which `.ci/servers` starts.

use std::collections::BTreeMap;

use aws_lc_rs::digest::{SHA256, digest};
use countersign::internal::base::input::Id;
use countersign_tests::issuer::{AUDIENCE, encode};
use countersign_tests::outside;
use reqwest::redirect::Policy;
use reqwest::{Client, RequestBuilder, Url};

use super::*;

#[tokio::test]
async fn a_real_providers_token_goes_through_challenge_refresh_proof_and_action() {
    let Some([issuer]) = outside(["TEST_OIDC_URL"]) else { return };
    let variables = [("OIDC_ISSUER", issuer.as_str()), ("OIDC_AUDIENCES", AUDIENCE)];
    let world = World::on(Database::in_memory().await.unwrap(), Clock::default(), &variables).await;

    let elsewhere = world.api.signed_in(&id_token(&sign_in(&issuer, "another-app", "ada").await)).get(ME).await;
    assert!(elsewhere.refused(401, "unauthorized")["message"].as_str().unwrap().contains("not meant for"));

    let tokens = sign_in(&issuer, AUDIENCE, "ada").await;
    let ada = visit(&world, id_token(&tokens)).await;
    assert_eq!(ada.email, "ada@example.com");
    let refusal = ada.post(DELETE_ACCOUNT, json!({})).await.refused(401, "reauth_required");
    assert_eq!(refusal["challenge"]["methods"], json!(["email_code"]));
    let code = ada.mailed_code(&world, intent_of(&refusal)).await;
    let refreshed = visit(&world, id_token(&refresh(&issuer, &tokens).await)).await;
    assert_ne!(refreshed.access_token, ada.access_token);
    let sudo = refreshed.proven(json!({"code": code})).await;
    assert_eq!(sudo.post(DELETE_ACCOUNT, json!({})).await.is(200)["deleted"], true);

    world.api.signed_in(&id_token(&sign_in(&issuer, AUDIENCE, "ada").await)).get(ME).await.refused(401, "unauthorized");
}

/// The authorization-code flow with PKCE, through the provider's own forms.
async fn sign_in(issuer: &str, client_id: &str, name: &str) -> Value {
    let mut browser = Browser::new();
    let (verifier, redirect_uri) = (Id::random("verifier").as_str().repeat(2), format!("{issuer}/signed-in"));
    let client = [("client_id", client_id), ("redirect_uri", &redirect_uri)];
    let challenge = encode(digest(&SHA256, verifier.as_bytes()));
    let query = [
        ("response_type", "code"),
        ("scope", "openid email"),
        ("code_challenge", &challenge),
        ("code_challenge_method", "S256"),
    ];
    let start = Url::parse_with_params(&format!("{issuer}/auth"), client.iter().chain(&query)).unwrap();
    let mut page = browser.redirected(browser.http.get(start)).await;
    for prompt in ["login", "consent"] {
        let fields = [("prompt", prompt), ("login", name), ("password", PASSWORD)];
        let resume = browser.redirected(browser.form(page, &fields)).await;
        page = browser.redirected(browser.http.get(resume)).await;
    }
    let (_, code) = page.query_pairs().find(|(name, _)| name == "code").expect("a code");
    let grant = [("grant_type", "authorization_code"), ("code", &code), ("code_verifier", &verifier)];
    let request = browser.form(page.join("/token").unwrap(), &[&client[..], &grant].concat());
    request.send().await.unwrap().json().await.unwrap()
}

async fn refresh(issuer: &str, tokens: &Value) -> Value {
    let token = tokens["refresh_token"].as_str().unwrap();
    let grant = [("grant_type", "refresh_token"), ("client_id", AUDIENCE), ("refresh_token", token)];
    let request = Browser::new().form(Url::parse(&format!("{issuer}/token")).unwrap(), &grant);
    request.send().await.unwrap().json().await.unwrap()
}

fn id_token(tokens: &Value) -> String {
    tokens["id_token"].as_str().unwrap_or_else(|| panic!("{tokens}")).to_owned()
}

struct Browser {
    http: Client,
    cookies: BTreeMap<String, String>,
}

impl Browser {
    fn new() -> Self {
        let http = Client::builder().no_proxy().tls_certs_only([]).redirect(Policy::none()).build().unwrap();
        Self { http, cookies: BTreeMap::new() }
    }

    fn form(&self, url: Url, fields: &[(&str, &str)]) -> RequestBuilder {
        let body = Url::parse_with_params(url.as_str(), fields).unwrap().query().unwrap().to_owned();
        self.http.post(url).header("content-type", "application/x-www-form-urlencoded").body(body)
    }

    async fn redirected(&mut self, request: RequestBuilder) -> Url {
        let cookies: Vec<_> = self.cookies.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let response = request.header("cookie", cookies.join("; ")).send().await.unwrap();
        assert_eq!(response.status(), 303, "{response:?}");
        for cookie in response.headers().get_all("set-cookie") {
            let (name, value) = cookie.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap();
            self.cookies.insert(name.to_owned(), value.to_owned());
        }
        response.url().join(response.headers()["location"].to_str().unwrap()).unwrap()
    }
}
