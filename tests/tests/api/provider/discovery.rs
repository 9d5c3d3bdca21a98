//! Finding a provider's keys.

use super::*;

#[tokio::test]
async fn the_keys_are_where_the_issuers_document_says_and_follow_it() {
    let site = Site::start().await;
    for (path, fetches) in [("/keys", 1), ("/moved", 2)] {
        site.issuer.announce(&format!("{}/", site.issuer.url), path);
        for _ in 0..2 {
            site.visitor("ada", json!({})).await;
        }
        assert_eq!(site.issuer.jwks().fetches, fetches);
        site.clock.advance(600);
    }
}

#[tokio::test]
async fn a_document_that_cannot_be_used_leaves_the_usual_path() {
    let site = Site::start().await;
    let url = &site.issuer.url;
    for document in [
        json!("<html>"),
        json!({"issuer": url}),
        json!({"issuer": url, "jwks_uri": format!("{url}/gone")}),
        json!({"issuer": url, "jwks_uri": "file:///keys"}),
    ] {
        site.issuer.jwks().configuration = Some(document);
        site.visitor("ada", json!({})).await;
        site.clock.advance(600);
    }
    assert_eq!(site.issuer.jwks().fetches, 4);
}

#[tokio::test]
async fn another_issuers_document_is_not_followed() {
    let site = Site::start().await;
    site.issuer.announce("https://other.example.com", "/keys");
    site.bearer("ada", json!({})).get(ME).await.refused(503, "provider_unavailable");
    assert_eq!(site.issuer.jwks().fetches, 0);
}

#[tokio::test]
async fn an_answer_of_over_four_megabytes_is_not_read() {
    let site = Site::start().await;
    site.issuer.jwks().keys.push(json!("k".repeat(4 << 20)));
    site.bearer("ada", json!({})).get(ME).await.refused(503, "provider_unavailable");
    site.issuer.jwks().keys[1] = json!("k".repeat(3 << 20));
    site.clock.advance(5);
    site.visitor("ada", json!({})).await;
}

#[tokio::test]
async fn the_operators_url_is_the_only_one() {
    let mut site = Site::start().await;
    site.issuer.announce(&site.issuer.url, "/keys");
    let given = format!("{}/elsewhere", site.issuer.url);
    site.world.redeploy(&[&site.issuer.variables()[..], &[("OIDC_JWKS_URL", &given)]].concat()).await;
    site.bearer("ada", json!({})).get(ME).await.refused(503, "provider_unavailable");
    assert_eq!(site.issuer.jwks().fetches, 0);
}

#[tokio::test]
async fn a_password_in_the_operators_url_is_sent_as_basic_authentication() {
    let mut site = Site::start().await;
    site.visitor("ada", json!({})).await;
    assert_eq!(site.issuer.jwks().authorization, None);
    let given = format!("{}/.well-known/jwks.json", site.issuer.url.replace("//", "//user:p%40ss@"));
    site.world.redeploy(&[&site.issuer.variables()[..], &[("OIDC_JWKS_URL", &given)]].concat()).await;
    site.visitor("ada", json!({})).await;
    assert_eq!(site.issuer.jwks().authorization.as_deref(), Some("Basic dXNlcjpwQHNz"));
}
