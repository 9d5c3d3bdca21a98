//! Sessions in cookies: their attributes, the idle limit and the Origin check.

use std::collections::BTreeSet;

use countersign::internal::base::{DAY, MINUTE};
use countersign_tests::Api;

use super::ME;
use crate::prelude::*;

const REFRESH: &str = "/auth/refresh";

pub async fn login(world: &World, user: &Person, remember: bool) -> Answer {
    let body = json!({"email": user.email, "password": PASSWORD, "remember_me": remember});
    world.api.with("origin", &world.stack.url).post("/auth/login", body).await
}

/// Each cookie that the answer sets, as `name=value` and attributes.
pub fn cookies(answer: &Answer) -> Vec<(&str, BTreeSet<&str>)> {
    let parts = answer.headers.get_all("set-cookie").iter().map(|header| header.to_str().unwrap().split("; "));
    parts.map(|mut parts| (parts.next().unwrap(), parts.collect())).collect()
}

/// Sends the answer's cookies, and no Origin.
pub fn holding_cookies(world: &World, answer: &Answer) -> Api {
    answer.is(200);
    world.api.with("cookie", &cookies(answer).iter().map(|(pair, _)| *pair).collect::<Vec<_>>().join("; "))
}

/// One of the site's own pages, in a browser that got this answer.
pub fn page(world: &World, answer: &Answer) -> Api {
    holding_cookies(world, answer).with("origin", &world.stack.url)
}

#[track_caller]
fn assert_cookies(answer: &Answer, prefix: &str, further: &[&str]) {
    let expected: BTreeSet<_> = ["HttpOnly", "Secure", "Path=/"].iter().chain(further).copied().collect();
    let cookies = cookies(answer);
    assert_eq!(cookies.len(), 2);
    for ((pair, attributes), name) in cookies.iter().zip(["countersign_access", "countersign_refresh"]) {
        assert!(pair.starts_with(&format!("{prefix}{name}=")), "{pair}");
        assert_eq!(*attributes, expected);
    }
}

#[tokio::test]
async fn tokens_travel_only_in_strict_session_cookies() {
    let world = World::start().await;
    let user = world.person("pm").await;
    let signed_in = login(&world, &user, false).await;
    let refreshed = page(&world, &signed_in).post(REFRESH, Value::Null).await;
    for answer in [&signed_in, &refreshed] {
        let me = holding_cookies(&world, answer).get(ME).await.is(200);
        assert_eq!(me["user"]["id"], user.id);
        assert_eq!(answer.body, json!({"data": {"user": me["user"]}}));
        assert_cookies(answer, "__Host-", &["SameSite=Strict"]);
    }
    assert_ne!(cookies(&signed_in)[1], cookies(&refreshed)[1]);
}

#[tokio::test]
async fn remember_me_keeps_cookies_and_session_for_what_is_left_of_thirty_days() {
    let world = World::start().await;
    let signed_in = login(&world, &world.person("user").await, true).await;
    assert_cookies(&signed_in, "__Host-", &["SameSite=Strict", &format!("Max-Age={}", 30 * DAY)]);
    world.clock.advance(20 * DAY);
    page(&world, &signed_in).get(ME).await.refused(401, "token_expired");
    let refreshed = page(&world, &signed_in).post(REFRESH, Value::Null).await;
    assert_cookies(&refreshed, "__Host-", &["SameSite=Strict", &format!("Max-Age={}", 10 * DAY)]);
    world.clock.advance(10 * DAY);
    page(&world, &refreshed).post(REFRESH, Value::Null).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn logout_clears_the_cookies_with_the_domain_and_same_site_that_set_them() {
    let world = World::with(&[("COOKIE_DOMAIN", "example.com"), ("COOKIE_SAME_SITE", "lax")]).await;
    let user = world.person("user").await;
    for path in ["/auth/logout", "/auth/logout-all"] {
        let signed_in = login(&world, &user, false).await;
        assert_cookies(&signed_in, "__Secure-", &["SameSite=Lax", "Domain=example.com"]);
        let page = page(&world, &signed_in);
        let signed_out = page.post(path, Value::Null).await;
        signed_out.is(204);
        assert_cookies(&signed_out, "__Secure-", &["SameSite=Lax", "Domain=example.com", "Max-Age=0"]);
        page.get(ME).await.refused(401, "unauthorized");
        page.post(REFRESH, Value::Null).await.refused(401, "unauthorized");
    }
}

#[tokio::test]
async fn thirty_idle_minutes_end_a_browser_session_but_not_a_scripts() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let script = world.person("user").await;
    let mut tab = page(&world, &login(&world, &script, false).await);
    // A read, a refresh and a write each count as activity.
    world.clock.advance(30 * MINUTE - 1);
    tab.get(ME).await.is(200);
    world.clock.advance(30 * MINUTE - 1);
    tab = page(&world, &tab.post(REFRESH, Value::Null).await);
    world.clock.advance(30 * MINUTE - 1);
    tab.send("PATCH", &format!("/api/admin/users/{}", script.id), json!({"name": "Sam"})).await.is(200);
    world.clock.advance(30 * MINUTE - 1);
    tab.get(ME).await.is(200);

    world.clock.advance(30 * MINUTE);
    tab.get(ME).await.refused(401, "unauthorized");
    tab.post(REFRESH, Value::Null).await.refused(401, "unauthorized");
    assert_eq!(script.list("/auth/sessions").await.len(), 1);
}

#[tokio::test]
async fn a_write_by_cookie_needs_an_allowed_origin() {
    const APP: &str = "https://app.example.com";
    let world = World::with(&[("ALLOWED_ORIGINS", APP)]).await;
    let user = world.person("user").await;
    let browser = holding_cookies(&world, &login(&world, &user, false).await);
    let (profile, session) =
        (format!("/api/admin/users/{}", user.id), format!("/auth/sessions/{}", super::session_id(&user)));
    let writes = [
        ("PATCH", profile.as_str(), json!({"name": "Sam"}), 200),
        ("POST", "/api/auth-client/reauth/confirm", json!({"password": PASSWORD}), 200),
        ("POST", REFRESH, Value::Null, 200),
        ("DELETE", &session, Value::Null, 204),
        ("POST", "/auth/logout-all", Value::Null, 204),
        ("POST", "/auth/logout", Value::Null, 204),
    ];
    let before = world.data().await;
    let others = ["https://app.example.com.example.net", "http://app.example.com", "null"];
    for api in others.map(|origin| browser.with("origin", origin)).iter().chain([&browser]) {
        for (method, path, body, _) in &writes {
            let answer = api.send(method, path, body.clone()).await;
            assert!(answer.refused(403, "forbidden")["message"].as_str().unwrap().contains("Origin"));
            assert_eq!(answer.header("set-cookie"), "", "{path}");
        }
    }
    assert_eq!(world.data().await, before);

    user.with("origin", others[0]).send("PATCH", &profile, json!({"name": "By bearer"})).await.is(200);
    for (method, path, body, status) in writes {
        browser.with("origin", APP).send(method, path, body).await.is(status);
    }
}

#[tokio::test]
async fn another_site_cannot_sign_a_browser_in() {
    let world = World::start().await;
    let body = json!({"email": world.person("user").await.email, "password": PASSWORD});
    let answer = world.api.with("origin", "https://other.example.net").post("/auth/login", body).await;
    answer.refused(403, "forbidden");
    assert!(cookies(&answer).is_empty());
}

#[tokio::test]
async fn a_refresh_without_its_cookie_is_unauthorized() {
    let world = World::start().await;
    world.api.with("origin", &world.stack.url).post(REFRESH, Value::Null).await.refused(401, "unauthorized");
}
