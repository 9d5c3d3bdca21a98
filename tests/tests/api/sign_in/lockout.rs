//! The limits on failed sign-ins, for an address and for a client.

use countersign::internal::base::DAY;
use countersign_tests::Api;

use super::NOBODY;
use crate::prelude::*;

async fn fail(api: &Api, email: &str, times: usize) {
    for _ in 0..times {
        api.sign_in(email, "wrong").await.refused(401, "invalid_credentials");
    }
}

/// Five failures, and the answer to the last.
pub async fn lock(api: &Api, email: &str) -> Answer {
    fail(api, email, 4).await;
    let fifth = api.sign_in(email, "wrong").await;
    fifth.refused(423, "account_locked");
    fifth
}

/// Ten failures, with the fifteen minutes between that it takes to get there.
pub async fn lock_for_good(world: &World, email: &str) -> Answer {
    lock(&world.api, email).await;
    world.clock.advance(900);
    lock(&world.api, email).await
}

#[tokio::test]
async fn the_fifth_failure_locks_for_fifteen_minutes_and_mails_the_owner_while_sessions_go_on() {
    let world = World::start().await;
    let (user, bystander) = (world.person("user").await, world.person("user").await);
    assert_eq!(lock(&world.api, &user.email).await.header("retry-after"), "900");
    world.clock.advance(899);
    for password in ["wrong", PASSWORD] {
        let answer = world.api.sign_in(&user.email, password).await;
        answer.refused(423, "account_locked");
        assert_eq!(answer.header("retry-after"), "1");
    }
    assert_eq!(world.audit("auth.login.failed").await.len(), 7);
    let mail = world.mail_to(&user.email).await;
    assert_eq!(mail.len(), 1);
    assert!(mail[0]["text"].as_str().unwrap().contains("15 minutes"), "{mail:?}");
    user.get("/auth/me").await.is(200);
    user.token().await;
    bystander.in_another_session().await;

    world.clock.advance(1);
    user.in_another_session().await;
}

#[tokio::test]
async fn the_tenth_failure_locks_until_someone_lifts_it() {
    let world = World::start().await;
    let user = world.person("user").await;
    assert_eq!(lock_for_good(&world, &user.email).await.header("retry-after"), "");
    assert_eq!(world.mail_to(&user.email).await.len(), 2);
    world.clock.advance(400 * DAY);
    world.api.sign_in(&user.email, PASSWORD).await.refused(423, "account_locked");
    assert_eq!(world.items("SIGNINS").await[0].get("ttl"), None);
}

#[tokio::test]
async fn a_success_clears_the_count_and_time_does_not() {
    let world = World::start().await;
    let user = world.person("user").await;
    fail(&world.api, &user.email, 4).await;
    user.in_another_session().await;
    fail(&world.api, &user.email, 4).await;
    world.clock.advance(7 * DAY);
    world.api.sign_in(&user.email, "wrong").await.refused(423, "account_locked");
}

#[tokio::test]
async fn every_spelling_and_both_routes_share_one_count() {
    let world = World::start().await;
    world.account(json!({"email": "sam@example.com", "role": "user", "password": PASSWORD})).await;
    for spelling in ["SAM@example.com", " sam@example.com ", "mailto:sam@example.com", "ｓａｍ@example.com."] {
        fail(&world.api, spelling, 1).await;
    }
    let body = json!({"email": "sam@example.com", "password": "wrong"});
    world.api.post("/auth/login", body).await.refused(423, "account_locked");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_fifteen_parallel_failures_five_are_checked() {
    let world = World::start().await;
    let user = world.person("user").await;
    let answers = join_all((0..15).map(|_| world.api.sign_in(&user.email, "wrong"))).await;
    assert_eq!((count(&answers, 401), count(&answers, 423) + count(&answers, 429)), (4, 11));
    let records = world.audit("auth.login.failed").await;
    assert_eq!(records.iter().filter(|record| record["details"]["reason"] == "invalid_credentials").count(), 5);
    assert_eq!(world.mail_to(&user.email).await.len(), 1);
}

#[tokio::test]
async fn twenty_failures_stop_a_client_for_fifteen_minutes_and_a_lock_is_reported_first() {
    let world = World::start().await;
    let user = world.person("user").await;
    lock(&world.api, NOBODY).await;
    // Neither tries at a locked address nor successes use up what an office shares.
    for _ in 0..20 {
        world.api.sign_in(NOBODY, "wrong").await.is(423);
    }
    for colleague in 0..14 {
        fail(&world.api, &format!("colleague{colleague}@example.com"), 1).await;
    }
    user.in_another_session().await;
    fail(&world.api, &user.email, 1).await;

    let refusal = world.api.sign_in(&user.email, PASSWORD).await;
    refusal.refused(429, "too_many_attempts");
    assert_eq!(refusal.header("retry-after"), "900");
    world.api.sign_in(NOBODY, "wrong").await.refused(423, "account_locked");
    world.clock.advance(899);
    // The header means nothing until the operator names it.
    world.api.with("x-forwarded-for", "192.0.2.7").sign_in(&user.email, PASSWORD).await.is(429);
    world.clock.advance(1);
    user.in_another_session().await;
}

#[tokio::test]
async fn the_client_limit_is_configurable_and_counts_each_network_apart() {
    let world = World::with(&[("SIGN_IN_FAILURES_PER_IP", "2"), ("CLIENT_IP_HEADER", "x-forwarded-for")]).await;
    let user = world.person("user").await;
    let from = |address| world.api.with("x-forwarded-for", address);
    for (client, same, other) in
        [("192.0.2.1", "192.0.2.9, 192.0.2.1", "192.0.2.2"), ("2001:db8::1", "2001:db8::2", "2001:db8:0:1::1")]
    {
        fail(&from(client), &user.email, 2).await;
        from(same).sign_in(&user.email, PASSWORD).await.refused(429, "too_many_attempts");
        from(other).sign_in(&user.email, PASSWORD).await.is(200);
    }
}

#[tokio::test]
async fn a_password_that_cannot_be_counted_is_not_checked() {
    let world = World::start().await;
    let user = world.person("user").await;
    for counter in ["SIGNINS", "CLIENT"] {
        world.proxy.fail("UpdateItem", counter, usize::MAX, Fault::Error(400, "AccessDeniedException"));
        for password in [PASSWORD, "wrong"] {
            world.api.sign_in(&user.email, password).await.refused(500, "internal_error");
        }
    }
}
