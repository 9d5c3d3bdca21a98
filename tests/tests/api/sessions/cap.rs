//! The five sessions are five devices in use.

use super::ME;
use super::browser::{cookies, login, page};
use crate::prelude::*;

#[tokio::test]
async fn a_sixth_ends_the_one_used_least_recently_whatever_the_use_was() {
    for (method, path, body, status) in [
        ("GET", ME, Value::Null, 200),
        ("GET", "/api/auth-client/reauth", Value::Null, 200),
        ("GET", "/api/admin/users", Value::Null, 403),
        ("POST", "/api/auth-client/delete-account", json!({}), 401),
        ("POST", "/api/auth-client/reauth/confirm", json!({"password": "wrong"}), 401),
        ("POST", "/api/auth-client/reauth/confirm", json!({"password": PASSWORD}), 200),
    ] {
        let world = World::start().await;
        let mut sessions = vec![world.person("user").await];
        for number in 2..=6 {
            world.clock.advance(60);
            if number == 6 {
                sessions[0].send(method, path, body.clone()).await.is(status);
            }
            sessions.push(sessions[0].in_another_session().await);
        }
        let answers = join_all(sessions.iter().map(|session| session.get(ME))).await;
        assert_eq!(
            Vec::from_iter(answers.iter().map(|answer| answer.status)),
            [200, 401, 200, 200, 200, 200],
            "{path}"
        );
    }
}

#[tokio::test]
async fn signing_in_again_ends_that_browsers_session_and_no_other() {
    let world = World::start().await;
    let user = world.person("user").await;
    let mut browser = page(&world, &login(&world, &user, false).await);
    for _ in 0..3 {
        user.in_another_session().await;
    }
    for _ in 0..3 {
        browser.post("/auth/login", json!({"email": user.email, "password": "wrong"})).await.is(401);
        browser.get(ME).await.is(200);
        let again = browser.post("/auth/login", json!({"email": user.email, "password": PASSWORD})).await;
        browser.get(ME).await.refused(401, "unauthorized");
        browser = page(&world, &again);
    }
    browser.sign_in(&user.email, "wrong").await.is(401);
    assert_eq!(user.list("/auth/sessions").await.len(), 5);
    let reasons =
        world.audit("auth.session.revoked").await.into_iter().map(|record| record["details"]["reason"].clone());
    assert_eq!(Vec::from_iter(reasons), ["signed_in_again"; 3]);
}

#[tokio::test]
async fn either_cookie_is_enough_even_if_it_has_expired_or_is_another_accounts() {
    let world = World::start().await;
    let (earlier, next) = (world.person("user").await, world.person("user").await);
    for place in [0, 1] {
        let signed_in = login(&world, &earlier, true).await;
        world.clock.advance(3600);
        let browser = world.api.with("cookie", cookies(&signed_in)[place].0);
        browser.post("/auth/login", json!({"email": next.email, "password": PASSWORD})).await.is(200);
        page(&world, &signed_in).post("/auth/refresh", Value::Null).await.refused(401, "unauthorized");
    }
}
