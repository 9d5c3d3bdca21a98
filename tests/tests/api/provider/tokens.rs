//! Which of a provider's tokens are accepted, and how its keys are kept.

use aws_lc_rs::hmac;
use countersign::internal::effects::Services;
use countersign::internal::platform::Aws;
use countersign_tests::issuer::{AUDIENCE, Key, jwt};
use http::StatusCode;

use super::*;

async fn assert_refused(site: &Site, token: &str, cause: &str) {
    let refusal = site.api.signed_in(token).get(ME).await.refused(401, "unauthorized");
    assert!(refusal["message"].as_str().unwrap().contains(cause), "{refusal} does not say {cause}");
}

#[tokio::test]
async fn a_token_with_wrong_claims_is_refused_and_stores_nothing() {
    let site = Site::start().await;
    let (now, not_ours) = (site.clock.now().seconds(), "not meant for this service");
    for (changes, cause) in [
        (json!({"iss": format!("{}/other", site.issuer.url)}), "another issuer"),
        (json!({"aud": "another-app"}), not_ours),
        (json!({"aud": ["another-app"], "azp": AUDIENCE}), not_ours),
        (json!({"aud": null}), not_ours),
        (json!({"aud": []}), not_ours),
        (json!({"aud": null, "azp": "https://other.example.com"}), not_ours),
        (json!({"aud": null, "client_id": AUDIENCE}), not_ours),
        (json!({"token_use": "access", "client_id": "another-app"}), not_ours),
        (json!({"token_use": "id", "aud": "another-app", "client_id": AUDIENCE}), not_ours),
        (json!({"token_use": "refresh", "client_id": AUDIENCE}), not_ours),
        (json!({"events": {}}), not_ours),
        (json!({"nbf": now + 6}), "not valid yet"),
        (json!({"iat": now + 6}), "not valid yet"),
        (json!({"iss": null}), "lacks a claim"),
        (json!({"sub": null}), "lacks a claim"),
        (json!({"exp": null}), "lacks a claim"),
        (json!({"iat": null}), "lacks a claim"),
        (json!({"sub": ""}), "no usable subject"),
    ] {
        println!("{changes}");
        assert_refused(&site, &site.issuer.token("ada", changes), cause).await;
    }
    site.bearer("ada", json!({"exp": now})).get(ME).await.refused(401, "token_expired");
    assert!(site.dump().await.is_empty());
}

#[tokio::test]
async fn the_audience_is_found_where_each_provider_puts_it() {
    let site = Site::with(&[("OIDC_AUDIENCES", "our-app, https://app.example.com/")]).await;
    let (ada, now) = (site.visitor("ada", json!({})).await, site.clock.now().seconds());
    for changes in [
        json!({"aud": ["another-app", AUDIENCE]}),
        json!({"aud": null, "azp": "https://app.example.com"}),
        json!({"token_use": "id"}),
        json!({"token_use": "access", "aud": null, "client_id": AUDIENCE}),
        json!({"iss": format!("{}/", site.issuer.url)}),
        json!({"nbf": now + 5, "iat": now + 5}),
    ] {
        assert_eq!(site.visitor("ada", changes).await.id, ada.id);
    }
}

#[tokio::test]
async fn only_the_configured_algorithm_and_the_issuers_key_count() {
    let site = Site::start().await;
    let (claims, key) = (site.issuer.claims("ada", json!({})), &site.issuer.key);
    let header = |algorithm| json!({"alg": algorithm, "kid": key.id});
    assert_refused(&site, &jwt(&header("none"), &claims, |_| Vec::new()), "malformed").await;
    assert_refused(&site, &jwt(&header("RS256"), &claims, |_| Vec::new()), "bad signature").await;
    let public = hmac::Key::new(hmac::HMAC_SHA256, key.jwk()["n"].as_str().unwrap().as_bytes());
    let token = jwt(&header("HS256"), &claims, |message| hmac::sign(&public, message).as_ref().to_vec());
    assert_refused(&site, &token, "not valid").await;

    let (mut pss, mut stranger) = (key.clone(), Key::new("RS256"));
    (pss.algorithm, stranger.id) = ("PS256", key.id.clone());
    assert_refused(&site, &pss.sign(&claims), "another algorithm").await;
    assert_refused(&site, &stranger.sign(&claims), "bad signature").await;

    for (field, value) in [("alg", "PS256"), ("use", "enc")] {
        site.clock.advance(600);
        site.issuer.jwks().keys = vec![key.jwk()];
        site.issuer.jwks().keys[0][field] = json!(value);
        assert_refused(&site, &key.sign(&claims), "unknown key").await;
    }
    assert!(site.dump().await.is_empty());
}

#[tokio::test]
async fn each_algorithm_works_when_it_is_chosen() {
    for algorithm in ["PS256", "ES256", "EdDSA"] {
        let mut site = Site::with(&[("OIDC_ALGORITHM", algorithm)]).await;
        let key = Key::new(algorithm);
        site.issuer.jwks().keys.extend([json!({"kty": "new-kind"}), key.jwk()]);
        assert_refused(&site, &site.issuer.token("ada", json!({})), "another algorithm").await;
        site.issuer.key = key;
        site.visitor("ada", json!({})).await;
    }
}

#[tokio::test]
async fn a_new_key_is_fetched_at_once_and_a_withdrawn_one_lapses() {
    let mut site = Site::start().await;
    let old = site.visitor("ada", json!({})).await;
    site.clock.advance(5);
    site.issuer.key = Key::new("RS256");
    site.issuer.jwks().keys.push(site.issuer.key.jwk());
    let new = site.visitor("ada", json!({})).await;
    site.issuer.jwks().keys.remove(0);
    site.clock.advance(599);
    old.get(ME).await.is(200);
    assert_eq!(site.issuer.jwks().fetches, 2);
    site.clock.advance(1);
    assert_refused(&site, &old.access_token, "unknown key").await;
    new.get(ME).await.is(200);
    assert_eq!(site.issuer.jwks().fetches, 3);
}

#[tokio::test]
async fn unknown_keys_cause_one_fetch_in_five_seconds() {
    let site = Site::start().await;
    let refuse = async |number: usize| {
        let mut key = site.issuer.key.clone();
        key.id = Some(format!("unknown-{number}"));
        assert_refused(&site, &key.sign(&site.issuer.claims("ada", json!({}))), "unknown key").await;
    };
    for (wait, fetches) in [(0, 1), (4, 1), (1, 2)] {
        site.clock.advance(wait);
        join_all((0..10).map(&refuse)).await;
        assert_eq!(site.issuer.jwks().fetches, fetches);
    }
}

#[tokio::test]
async fn a_token_need_name_its_key_only_if_there_are_several() {
    let mut site = Site::start().await;
    site.issuer.key.id = None;
    let ada = site.visitor("ada", json!({})).await;
    site.issuer.jwks().keys.push(Key::new("ES256").jwk());
    site.clock.advance(600);
    assert_refused(&site, &ada.access_token, "unknown key").await;
}

#[tokio::test]
async fn while_the_keys_cannot_be_fetched_the_cache_serves_and_then_nothing_does() {
    let site = Site::start().await;
    let (ada, local) = (site.visitor("ada", json!({})).await, site.passwordless("user").await);
    site.issuer.jwks().status = StatusCode::BAD_GATEWAY;
    ada.get(ME).await.is(200);
    site.clock.advance(600);
    for _ in 0..3 {
        ada.get(ME).await.refused(503, "provider_unavailable");
    }
    local.get(ME).await.is(200);
    assert_eq!(site.issuer.jwks().fetches, 2);
    assert_eq!([site.metric("ProviderErrors"), site.metric("ServerErrors")], [3, 0]);
    site.issuer.jwks().status = StatusCode::OK;
    site.clock.advance(5);
    ada.get(ME).await.is(200);
}

#[tokio::test]
async fn without_an_issuer_no_outside_token_is_accepted() {
    let mut site = Site::start().await;
    let ada = site.visitor("ada", json!({})).await;
    site.world.redeploy(&[]).await;
    assert_refused(&site, &ada.access_token, "not valid").await;
}

#[tokio::test]
async fn bad_configuration_is_named_at_start() {
    let site = Site::start().await;
    for (variable, value) in [
        ("OIDC_ISSUER", ""),
        ("OIDC_ISSUER", "id.example.com"),
        ("OIDC_ISSUER", "http://id.example.com"),
        ("OIDC_JWKS_URL", "http://id.example.com/keys"),
        ("OIDC_AUDIENCES", " , "),
        ("OIDC_ALGORITHM", "HS256"),
        ("OIDC_ALGORITHM", "none"),
        ("OIDC_TRUST_EMAIL", "maybe"),
        ("OIDC_EMAIL_CLAIM", "user_metadata.email"),
        ("OIDC_EMAIL_CLAIM", "https://app.example.com/userMetadata/email"),
        ("OIDC_SESSION_CLAIM", "unsafe_metadata"),
        ("CLERK_API_URL", "http://clerk.example.com/v1"),
    ] {
        let mut env = site.stack.env.clone();
        env.set(variable, value);
        let error = Services::new(&env, &Aws::from_env(&env).unwrap()).err().expect(value).to_string();
        assert!(error.starts_with(&format!("{variable} ")), "{error}");
    }
}

#[tokio::test]
async fn a_token_for_another_application_hides_no_session_and_asks_the_provider_nothing() {
    let site = Site::start().await;
    let user = site.person("user").await;
    for changes in [json!({"aud": "the-proxy"}), json!({"iss": "https://proxy.example.com"})] {
        let both = format!("Bearer {}, Bearer {}", site.issuer.token("ada", changes), user.access_token);
        assert_eq!(site.api.with("authorization", &both).get(ME).await.is(200)["user"]["id"], user.id);
    }
    assert_eq!(site.issuer.jwks().fetches, 0);
    let behind_a_proxy = format!("Basic cHJveHk6cGFzcw==, Bearer {}", site.issuer.token("ada", json!({})));
    assert_eq!(
        site.api.with("authorization", &behind_a_proxy).get(ME).await.is(200)["user"]["email"],
        "ada@example.com"
    );
}

#[tokio::test]
async fn a_token_cannot_name_its_own_key() {
    let site = Site::start().await;
    let other = Issuer::start(&site.clock).await;
    let (mut key, place) = (Key::new("RS256"), format!("{}{}", other.url, other.jwks().path));
    key.id = site.issuer.key.id.clone();
    other.jwks().keys = vec![key.jwk()];
    let header = json!({"jku": place, "x5u": place, "jwk": key.jwk()});
    let claims = site.issuer.claims("sam", json!({}));
    site.api.signed_in(&key.sign_with(header, &claims)).get(ME).await.refused(401, "unauthorized");
    assert_eq!(other.jwks().fetches, 0);
    site.api.signed_in(&site.issuer.key.sign(&claims)).get(ME).await.is(200);
}

#[tokio::test]
async fn no_strength_that_a_provider_claims_spares_the_proof() {
    let site = Site::start().await;
    let strong = json!({"acr": "phrh", "amr": ["mfa", "hwk"], "auth_time": site.clock.now().seconds()});
    site.visitor("sam", strong).await.post(DELETE_ACCOUNT, Value::Null).await.refused(401, "reauth_required");
}
