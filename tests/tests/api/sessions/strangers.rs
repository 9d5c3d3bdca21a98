//! Credentials that are meant for others hide none of ours.

use countersign_tests::issuer::jwt;

use super::ME;
use super::browser::{cookies, holding_cookies, login, page};
use crate::prelude::*;

const REFRESH: &str = "/auth/refresh";

/// `name=value` of the access cookie and of the refresh cookie.
fn pairs(answer: &Answer) -> [String; 2] {
    [0, 1].map(|place| cookies(answer)[place].0.to_owned())
}

fn foreign_jwt() -> String {
    jwt(&json!({"alg": "HS256", "kid": "theirs"}), &json!({"iss": "proxy", "sub": "someone"}), |_| vec![0; 32])
}

#[tokio::test]
async fn another_partys_authorization_leaves_the_cookie_to_be_used() {
    let (world, other_stack) = (World::start().await, World::with(&[("SIGNING_KEY", &"k".repeat(32))]).await);
    let user = world.person("user").await;
    for header in [
        "Basic cHJveHk6cGFzc3dvcmQ=".to_owned(),
        "Negotiate YIIB".to_owned(),
        r#"Digest username="a", realm="b, Bearer c""#.to_owned(),
        "Bearer undefined".to_owned(),
        "Bearer".to_owned(),
        format!("Bearer {}", foreign_jwt()),
        format!("Bearer {}", other_stack.passwordless("admin").await.access_token),
    ] {
        let signed_in = login(&world, &user, false).await;
        let browser = holding_cookies(&world, &signed_in).with("authorization", &header);
        assert_eq!(browser.get(ME).await.is(200)["user"]["id"], user.id, "{header}");
        browser.post("/auth/logout", Value::Null).await.refused(403, "forbidden");
        browser.with("origin", &world.stack.url).post("/auth/logout", Value::Null).await.is(204);
        browser.get(ME).await.refused(401, "unauthorized");

        world.api.with("authorization", &header).get(ME).await.refused(401, "unauthorized");
        for both in
            [format!("{header},Bearer {}", user.access_token), format!("Bearer {}, {header}", user.access_token)]
        {
            assert_eq!(world.api.with("authorization", &both).get(ME).await.is(200)["user"]["id"], user.id);
        }
    }
}

#[tokio::test]
async fn a_bearer_token_of_ours_wins_even_when_it_is_dead() {
    let world = World::start().await;
    let (script, person) = (world.person("user").await, world.person("user").await);
    world.clock.advance(600);
    let both = page(&world, &login(&world, &person, false).await).signed_in(&script.access_token);
    assert_eq!(both.get(ME).await.is(200)["user"]["id"], script.id);
    script.post("/auth/logout", Value::Null).await.is(204);
    both.get(ME).await.refused(401, "unauthorized");
    world.clock.advance(300);
    both.get(ME).await.refused(401, "token_expired");
}

#[tokio::test]
async fn a_cookie_of_the_same_name_hides_ours_only_if_it_is_another_live_session() {
    let (world, other_stack) = (World::start().await, World::with(&[("SIGNING_KEY", &"k".repeat(32))]).await);
    let (user, planter) = (world.person("user").await, world.person("user").await);
    let ended = login(&world, &planter, false).await;
    page(&world, &ended).post("/auth/logout", Value::Null).await.is(204);
    let junk = ["access", "refresh"].map(|name| format!("__Host-countersign_{name}=junk"));
    let theirs = pairs(&login(&other_stack, &other_stack.person("user").await, false).await);
    let browser = |first: &[String; 2], second: &[String; 2]| {
        world.api.with("origin", &world.stack.url).with("cookie", &[&first[..], second].concat().join("; "))
    };

    let mut ours = pairs(&login(&world, &user, false).await);
    // This session's own, from before a refresh.
    let leftover = ours.clone();
    for stranger in [&leftover, &junk, &theirs, &pairs(&ended), &leftover] {
        for is_first in [true, false] {
            world.clock.advance(120);
            let both = if is_first { browser(stranger, &ours) } else { browser(&ours, stranger) };
            assert_eq!(both.get(ME).await.is(200)["user"]["id"], user.id);
            let refreshed = both.post(REFRESH, Value::Null).await;
            assert_eq!(refreshed.is(200)["data"]["user"]["id"], user.id);
            ours = pairs(&refreshed);
        }
    }

    let planted = browser(&pairs(&login(&world, &planter, false).await), &ours);
    planted.get(ME).await.refused(401, "unauthorized");
    planted.post(REFRESH, Value::Null).await.refused(401, "unauthorized");
    let two = format!(
        "Bearer {}, Bearer {}",
        user.in_another_session().await.access_token,
        planter.in_another_session().await.access_token
    );
    world.api.with("authorization", &two).get(ME).await.refused(401, "unauthorized");
}
