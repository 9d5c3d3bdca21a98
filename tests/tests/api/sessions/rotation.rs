//! Refresh tokens: rotation, the grace for the one just replaced, reuse, and how long they last.

use countersign::internal::base::DAY;

use super::{ME, assert_ended, refresh, session_id};
use crate::prelude::*;

async fn refreshed(world: &World, person: &Person) -> Person {
    person.with_tokens(&refresh(world, person).await)
}

#[tokio::test]
async fn each_refresh_gives_new_tokens_for_the_same_session_and_none_is_stored_or_logged() {
    let world = World::start().await;
    let first = world.person("user").await.in_another_session().await;
    let answer = refresh(&world, &first).await;
    assert_eq!(answer.is(200)["admin"]["id"], first.id);
    assert_eq!(answer.header("set-cookie"), "");
    let second = first.with_tokens(&answer);
    assert_ne!(second.refresh_token, first.refresh_token);
    assert_ne!(second.access_token, first.access_token);
    assert_eq!(session_id(&second), session_id(&first));

    let kept = json!([world.dump().await, world.lines()]).to_string();
    for Person { access_token, refresh_token, api, .. } in [first, second] {
        api.get(ME).await.is(200);
        assert!(refresh_token.len() == 64 && refresh_token.bytes().all(|byte| byte.is_ascii_hexdigit()));
        assert!(!kept.contains(&refresh_token) && !kept.contains(&access_token));
    }
}

#[tokio::test]
async fn two_tabs_that_refresh_at_once_stay_signed_in_and_the_old_token_a_minute_later_ends_the_session() {
    let world = World::start().await;
    let user = world.person("user").await;
    let elsewhere = user.in_another_session().await;
    world.proxy.gather("REFRESH", 2);
    let (left, right) = tokio::join!(refreshed(&world, &user), refreshed(&world, &user));
    assert_eq!(left.refresh_token, right.refresh_token);
    world.clock.advance(60);
    left.get(ME).await.is(200);
    right.get(ME).await.is(200);

    refresh(&world, &user).await.refused(401, "unauthorized");
    assert_ended(&world, &left).await;
    assert_ended(&world, &right).await;
    elsewhere.get(ME).await.is(200);
    let records = world.audit("auth.session.revoked").await;
    assert_eq!(records.len(), 1);
    assert_eq!([&records[0]["targetId"], &records[0]["details"]["reason"]], [&user.id, "refresh_token_reused"]);
}

#[tokio::test]
async fn the_grace_lasts_thirty_seconds_and_using_it_does_not_extend_it() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let successor = refreshed(&world, &user).await;
    world.clock.advance(29);
    assert_eq!(refreshed(&world, &user).await.refresh_token, successor.refresh_token);
    world.clock.advance(1);
    refresh(&world, &user).await.refused(401, "unauthorized");
    assert_ended(&world, &successor).await;
}

#[tokio::test]
async fn only_the_token_just_replaced_has_grace() {
    let world = World::start().await;
    let first = world.passwordless("user").await;
    let third = refreshed(&world, &refreshed(&world, &first).await).await;
    refresh(&world, &first).await.refused(401, "unauthorized");
    assert_ended(&world, &third).await;
}

#[tokio::test]
async fn a_refresh_whose_reply_from_the_table_is_lost_keeps_the_session() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    world.proxy.fail("TransactWriteItems", "REFRESH", 1, Fault::LostReply);
    let user = refreshed(&world, &user).await;
    world.clock.advance(60);
    refreshed(&world, &user).await.get(ME).await.is(200);
}

#[tokio::test]
async fn a_refresh_that_meets_a_logout_does_not_bring_the_session_back() {
    for path in ["/auth/logout", "/auth/logout-all"] {
        let world = World::start().await;
        let user = world.passwordless("user").await;
        let logout = async { user.post(path, Value::Null).await.is(204) };
        world.proxy.pause("REFRESH").between(refresh(&world, &user), logout).await.refused(401, "unauthorized");
        assert_ended(&world, &user).await;
    }
}

#[tokio::test]
async fn a_refresh_token_lasts_seven_days_or_thirty_with_remember_me() {
    for (remember, life) in [(false, 7 * DAY), (true, 30 * DAY)] {
        let world = World::start().await;
        let user = world.person("user").await;
        let body = json!({"email": user.email, "password": PASSWORD, "remember_me": remember});
        let sign_in = async || user.with_tokens(&world.api.post("/api/v1/auth/login", body.clone()).await);
        let (in_time, late) = (sign_in().await, sign_in().await);
        world.clock.advance(life - 1);
        refresh(&world, &in_time).await.is(200);
        world.clock.advance(1);
        refresh(&world, &late).await.refused(401, "unauthorized");
    }
}

#[tokio::test]
async fn no_refreshing_keeps_a_session_past_thirty_days() {
    let world = World::start().await;
    let mut user = world.passwordless("user").await;
    for step in [6 * DAY, 6 * DAY, 6 * DAY, 6 * DAY, 6 * DAY - 1] {
        world.clock.advance(step);
        user = refreshed(&world, &user).await;
    }
    user.get(ME).await.is(200);
    world.clock.advance(1);
    assert_ended(&world, &user).await;
}

#[tokio::test]
async fn a_token_that_was_never_issued_changes_nothing() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let before = world.data().await;
    world.api.post("/api/v1/auth/refresh", json!({})).await.invalid("refreshToken");
    for refresh_token in ["0".repeat(64), user.refresh_token[1..].to_owned()] {
        refresh(&world, &Person { refresh_token, ..user.clone() }).await.refused(401, "unauthorized");
    }
    assert_eq!(world.data().await, before);
}
