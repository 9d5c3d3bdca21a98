//! Every provider's token, with the settings that the manual gives for it.

use countersign_tests::shapes::{ADDRESS, CLIENT, Imitation, Shape, shapes};

use super::*;

async fn start(shape: Shape) -> (World, Imitation) {
    let clock = Clock::stopped(Clock::default().now());
    let provider = shape.start(&clock).await;
    (provider.world(clock).await, provider)
}

#[tokio::test]
async fn each_goes_through_challenge_refresh_proof_and_action_and_comes_back_after_a_sign_out() {
    for shape in shapes() {
        println!("{}", shape.name);
        let (world, provider) = start(shape).await;
        let refreshed = |signed_in_at| {
            world.clock.advance(20);
            world.api.signed_in(&provider.token(signed_in_at, json!({})))
        };
        let earlier = world.clock.now().seconds();
        let signed_out = refreshed(earlier);
        signed_out.post("/auth/logout", Value::Null).await.is(204);
        signed_out.get(ME).await.refused(401, "unauthorized");

        let signed_in_at = earlier + 30;
        let refusal = refreshed(signed_in_at).post(DELETE_ACCOUNT, json!({})).await.refused(401, "reauth_required");
        assert_eq!(refusal["challenge"]["methods"], json!(["email_code"]));
        refreshed(signed_in_at).post(REQUEST, intent_of(&refusal)).await.is(200);
        let code = json!({"code": world.code(ADDRESS).await});
        let token = refreshed(signed_in_at).post(CONFIRM, code).await.text("reauthToken");
        assert_eq!(refreshed(signed_in_at).get(ME).await.is(200)["user"]["role"], "user");
        refreshed(signed_in_at).with("x-reauth-token", &token).post(DELETE_ACCOUNT, json!({})).await.is(200);
        assert!(world.items("ACCOUNT").await.is_empty());
    }
}

#[test]
fn the_manual_lists_each_with_exactly_its_settings() {
    let page = include_str!("../../../../docs/providers.md");
    for shape in shapes() {
        let row = page.lines().find(|line| line.starts_with(&format!("| {} |", shape.name))).expect(shape.name);
        let cell = row.split('|').nth(4).unwrap().to_lowercase();
        let settings = cell.split('`').skip(1).step_by(2).filter_map(|setting| setting.split_once('='));
        let listed = Vec::from_iter(settings.map(|(name, value)| format!("{name}={}", value.replace("base", "$url"))));
        let needed = shape.settings.iter().map(|(name, value)| format!("{}={value}", name.replace('_', "")));
        assert_eq!(listed, Vec::from_iter(needed.map(|setting| setting.to_lowercase())), "{}", shape.name);
    }
}

#[tokio::test]
async fn keycloaks_account_audience_lets_in_only_a_listed_client() {
    let (world, provider) = start(Shape::named("Keycloak")).await;
    for (changes, status) in [
        (json!({"aud": "account"}), 200),
        (json!({"aud": "account", "azp": "another-client"}), 401),
        (json!({"aud": "account", "azp": null}), 401),
        (json!({"aud": ["broker"]}), 401),
        (json!({"aud": "account", "token_use": "id"}), 401),
    ] {
        assert_eq!(world.api.signed_in(&provider.token(1, changes.clone())).get(ME).await.status, status, "{changes}");
    }
}

#[tokio::test]
async fn a_token_without_an_audience_needs_an_issuer_or_keys_that_are_the_clients_own() {
    const GIVEN: &[(&str, &str)] = &[("OIDC_JWKS_URL", "$URL/sso/jwks/client_01")];
    let workos = || Shape::named("WorkOS");
    for (shape, status) in [
        (Shape { keys: "/keys", ..workos() }, 200),
        (Shape { issuer: "", ..workos() }, 200),
        (Shape { issuer: "", has_discovery: false, settings: GIVEN, ..workos() }, 200),
        (Shape { issuer: "", keys: "/keys", ..workos() }, 401),
        (Shape { issuer: "/other_client_01", keys: "/client_01/keys", ..workos() }, 401),
        (Shape { audience: "01", ..workos() }, 401),
    ] {
        let (world, provider) = start(shape).await;
        let status_of = async |changes| world.api.signed_in(&provider.token(1, changes)).get(ME).await.status;
        for changes in [json!({}), json!({"client_id": CLIENT})] {
            assert_eq!(status_of(changes).await, status, "{:?}", provider.variables());
        }
        for claim in ["aud", "azp", "client_id"] {
            assert_eq!(status_of(json!({claim: "another-client"})).await, 401, "{claim}");
        }
    }
}
