//! Whose address a request has, behind the operator's proxies and past them.

use countersign::internal::base::Digest;
use countersign_tests::Api;

use crate::prelude::*;

const DEPLOYMENT: &str = "/api/admin/deployment";
const PROOF: &str = "x-countersign-proxy";
const SECRET: &str = "0d4f1c6b9e2a47d8b35c7e90a1f6d2c4";
/// The gateway's peer, which is the last proxy, or a caller who went past it.
const PEER: &str = "127.0.0.1";

async fn behind(header: &str, proxies: &str) -> (World, Api) {
    let digests =
        format!("{},{}", Digest::of("an earlier secret").as_str(), Digest::of(SECRET).as_str().to_uppercase());
    let variables = [("CLIENT_IP_HEADER", header), ("TRUSTED_PROXIES", proxies), ("PROXY_SECRET_SHA256", &digests)];
    let world = World::with(&[&variables[..], &[("SIGN_IN_FAILURES_PER_IP", "2")]].concat()).await;
    let admin = world.person("super_admin").await.api;
    (world, admin)
}

async fn address(api: &Api) -> String {
    api.get(DEPLOYMENT).await.text("clientAddress")
}

#[tokio::test]
async fn the_entry_that_the_first_trusted_proxy_wrote_is_taken() {
    for (header, proxies, value, expected) in [
        // On AWS the gateway appends its peer.
        ("X-Forwarded-For", "1", "192.0.2.1, 127.0.0.1", "192.0.2.1"),
        ("x-forwarded-for", "1", "203.0.113.66, 192.0.2.1, 127.0.0.1", "192.0.2.1"),
        ("x-forwarded-for", "1", "203.0.113.66,192.0.2.1", "192.0.2.1"),
        ("x-forwarded-for", "2", "203.0.113.66, [2001:db8::1]:443, 198.51.100.2, 127.0.0.1", "2001:db8::1"),
        ("x-forwarded-for", "2", "198.51.100.2, 127.0.0.1", PEER),
        ("x-forwarded-for", "1", "203.0.113.66, unknown, 127.0.0.1", PEER),
        ("cf-connecting-ip", "1", "192.0.2.1", "192.0.2.1"),
        ("cloudfront-viewer-address", "1", "2001:db8::1:4431", "2001:db8::1"),
    ] {
        let (_world, admin) = behind(header, proxies).await;
        assert_eq!(address(&admin.with(PROOF, SECRET).with(header, value)).await, expected, "{header}: {value}");
    }
}

#[tokio::test]
async fn a_claim_without_the_secret_is_not_believed() {
    for header in ["x-forwarded-for", "cf-connecting-ip"] {
        let (_world, admin) = behind(header, "1").await;
        let claim = admin.with(header, "203.0.113.66");
        for api in [claim.clone(), claim.with(PROOF, "a guess"), claim.with(PROOF, Digest::of(SECRET).as_str())] {
            assert_eq!(address(&api).await, PEER, "{header}");
        }
    }
}

#[tokio::test]
async fn a_stack_without_a_proxy_believes_only_the_gateway() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    for (header, value) in [("x-real-ip", "203.0.113.66"), ("x-forwarded-for", "203.0.113.66, 127.0.0.1")] {
        assert_eq!(address(&admin.api.with(header, value).with(PROOF, "")).await, PEER, "{header}");
    }
}

#[tokio::test]
async fn clients_of_one_proxy_have_their_own_limits_and_a_forger_has_one() {
    let (world, _) = behind("x-forwarded-for", "1").await;
    let user = world.person("user").await;
    let claiming = |client: &str| world.api.with("x-forwarded-for", &format!("{client}, {PEER}"));
    let through_proxy = |client: &str| claiming(client).with(PROOF, SECRET);
    for forged in ["203.0.113.1", "203.0.113.2"] {
        through_proxy("192.0.2.1").sign_in("one@example.com", "wrong").await.is(401);
        claiming(forged).sign_in("two@example.com", "wrong").await.is(401);
    }
    through_proxy("192.0.2.1").sign_in(&user.email, PASSWORD).await.refused(429, "too_many_attempts");
    claiming("203.0.113.3").sign_in(&user.email, PASSWORD).await.refused(429, "too_many_attempts");
    through_proxy("192.0.2.2").sign_in(&user.email, PASSWORD).await.is(200);
    assert_eq!(world.last_audit().await["ip"], "192.0.2.2");
}

#[tokio::test]
async fn only_a_super_admin_sees_how_the_stack_was_deployed() {
    let world = World::with(&[("SITE_URL", "https://app.example.com/admin/")]).await;
    world.api.get(DEPLOYMENT).await.refused(401, "unauthorized");
    world.person("admin").await.get(DEPLOYMENT).await.refused(403, "forbidden");
    let shown = world.person("super_admin").await.get(DEPLOYMENT).await.is(200);
    assert_eq!(shown["siteUrl"], "https://app.example.com/admin");
    assert!(shown["allowedOrigins"].as_array().unwrap().contains(&json!("https://app.example.com")), "{shown}");
}
