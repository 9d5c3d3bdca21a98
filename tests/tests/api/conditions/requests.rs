//! Requests that change between their reading and a write to them.

use countersign::internal::effects::deliver;
use countersign_tests::app::{ACTION, Backend};
use countersign_tests::factors::other_than;
use countersign_tests::team::Team;
use tokio::join;

use crate::prelude::*;

/// An application whose action has a rule.
async fn ruled() -> (Team, Backend) {
    let team = Team::start().await;
    let backend = team.world.key(json!({})).await;
    team.rule(&[ACTION], 1).await;
    (team, backend)
}

#[tokio::test]
async fn a_user_who_is_registered_twice_at_once_keeps_their_request() {
    let world = World::start().await;
    let (backend, mut person) = (world.backend().await, None);
    let registering = backend.api.send("PUT", "/api/app/users/42", json!({"email": "kim@example.com", "name": "Kim"}));
    world.proxy.pause("ACCOUNT").between(registering, async { person = Some(backend.open(json!({})).await) }).await;
    assert_eq!(backend.status_of(&person.unwrap()).await, "pending");
}

#[tokio::test]
async fn asking_twice_at_once_makes_one_request() {
    let world = World::start().await;
    let backend = world.backend().await;
    backend.open(json!({"target": "earlier"})).await;
    world.proxy.gather("REQUEST", 2);
    let (one, other) = join!(backend.open(json!({})), backend.open(json!({})));
    assert_eq!(one.request_id(), other.request_id());
}

#[tokio::test]
async fn no_eleventh_request_is_made_beside_the_tenth() {
    let world = World::start().await;
    let backend = world.backend().await;
    for target in 1..10 {
        backend.open(json!({"target": target})).await;
    }
    let [one, other] = [10, 11].map(|target| backend.ask(json!({"target": target})));
    world.proxy.pause("REQUEST").between(one, other).await.refused(429, "too_many_attempts");
}

#[tokio::test]
async fn cancelling_a_request_leaves_its_successor() {
    let world = World::start().await;
    let (backend, mut second) = (world.backend().await, None);
    let path = backend.open(json!({})).await.request("/cancel");
    let replacing = async {
        backend.api.post(&path, Value::Null).await.is(200);
        second = Some(backend.open(json!({})).await);
    };
    world
        .proxy
        .pause("REQUEST")
        .between(backend.api.post(&path, Value::Null), replacing)
        .await
        .refused(409, "request_closed");
    assert_eq!(backend.status_of(&second.unwrap()).await, "pending");
}

#[tokio::test]
async fn a_sessions_tenth_failure_stops_a_spending_that_is_under_way() {
    let world = World::start().await;
    let backend = world.backend().await;
    let ready = async |target: u8| {
        let person = backend.open(json!({"target": target})).await;
        (json!({"code": other_than(&person.mailed_code(&world, Value::Null).await)}), person)
    };
    for target in 0..3 {
        let (guess, person) = ready(target).await;
        for _ in 0..3 {
            person.confirm(guess.clone()).await.refused(401, "invalid_credentials");
        }
        world.clock.advance(900);
    }
    backend.approved(json!({})).await;
    let (guess, person) = ready(3).await;
    world.proxy.pause("REQUEST").between(backend.ask(json!({})), person.confirm(guess)).await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_user_who_approves_twice_at_once_summons_the_approvers_once() {
    let (team, backend) = ruled().await;
    let person = backend.open(json!({})).await;
    let tokens = [person.token().await, person.token().await];
    let [one, other] = tokens.each_ref().map(|token| person.approve(token));
    team.world.proxy.pause("REQUEST").between(one, other).await.refused(409, "conflict");
}

#[tokio::test]
async fn a_request_that_is_approved_at_the_last_moment_is_not_swept() {
    let (Team { world, .. }, backend) = ruled().await;
    let person = backend.open(json!({})).await;
    let (token, approving) = (person.token().await, world.proxy.pause("TOKEN"));
    let (answered, has_answered) = tokio::sync::oneshot::channel();
    let sweeping = async {
        approving.reached().await;
        world.clock.advance(600);
        let approval_first = async { join!(approving.release(), has_answered) };
        world.proxy.pause("REQUEST").between(world.stack.sweep_requests(), approval_first).await.unwrap()
    };
    let (_, swept) = join!(async { answered.send(person.approve(&token).await.is(200)) }, sweeping);
    assert_eq!((swept, backend.status_of(&person).await.as_str()), (0, "pending"));
}

#[tokio::test]
async fn a_notice_that_the_stream_brings_twice_is_mailed_once() {
    let team = Team::ruling(&["delete_user"], 1).await;
    let (world, approver) = (&team.world, &team.approvers[0]);
    let before = world.mail_to(&approver.email).await.len();
    team.ask(DELETE_USER, &json!({"userId": world.passwordless("user").await.id})).await;
    let notice = world.items("OUTBOX").await.into_iter().find(|entry| entry["state"]["S"] == "pending").unwrap();
    let batch = json!({"Records": [{"eventName": "INSERT", "dynamodb": {"Keys": {"pk": notice["pk"]}, "SequenceNumber": "1"}}]});
    world.proxy.gather("TICKET", 2);
    join_all(
        [(); 2].map(|()| {
            deliver(&world.stack.services, &*world.stack.mail, serde_json::from_value(batch.clone()).unwrap())
        }),
    )
    .await;
    assert_eq!(world.mail_to(&approver.email).await.len(), before + 1);
}
