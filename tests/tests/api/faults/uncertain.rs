//! Faults that leave it open whether a write was applied.

use super::{DENIED, TRANSACT, guesses};
use crate::prelude::*;

const SERVER_ERROR: Fault = Fault::Error(500, "InternalServerError");

/// Deletes a user while the transaction meets these faults, and checks that it happened whole, or not at all.
async fn delete_through(faults: Vec<Fault>, happens: bool) -> Answer {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.proxy.fail_in_turn(TRANSACT, "TOKEN", faults);
    world.proxy.take_calls();
    let answer = delete(&api, &user).await;
    assert!(world.proxy.take_calls().iter().filter(|call| call.touches("AUDIT")).count() > 1, "it was not retried");
    assert_eq!(world.audit("action.delete_user").await.len(), usize::from(happens));
    assert_eq!(world.items("TOKEN").await[0]["used"]["BOOL"], happens);
    assert_eq!(world.dump().await.contains_key(&format!("ACCOUNT#{}", user.id)), !happens);
    answer
}

#[tokio::test]
async fn a_write_in_doubt_is_repeated_and_happens_once_or_has_an_unknown_outcome() {
    for (fault, applied) in [
        (SERVER_ERROR, false),
        (Fault::LostReply, true),
        (Fault::Dropped { applied: false }, false),
        (Fault::Dropped { applied: true }, true),
    ] {
        delete_through(vec![fault.clone()], true).await.is(200);
        delete_through(vec![fault; 100], applied).await.refused(503, "outcome_unknown");
    }
}

/// A retry by the SDK would hide from the store that an earlier try is in doubt.
#[tokio::test]
async fn only_the_store_repeats_a_call() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.proxy.fail(TRANSACT, "TOKEN", usize::MAX, SERVER_ERROR);
    world.proxy.take_calls();
    delete(&api, &user).await.refused(503, "outcome_unknown");
    assert!(world.proxy.take_calls().iter().filter(|call| call.operation == TRANSACT).count() <= 8);
}

#[tokio::test]
async fn a_write_that_times_out_happens_once() {
    let timed_out = [false, true].map(|applied| delete_through(vec![Fault::TimedOut { applied }], true));
    assert_eq!(count(&join_all(timed_out).await, 200), 2);
}

#[tokio::test]
async fn a_request_does_not_take_its_own_earlier_try_for_a_replay() {
    let in_progress = Fault::Error(400, "TransactionInProgressException");
    for next in [in_progress, Fault::Cancelled("TransactionConflict"), Fault::Overtaken] {
        delete_through(vec![Fault::LostReply, next], true).await.is(200);
    }
}

#[tokio::test]
async fn a_plain_refusal_after_a_lost_reply_does_not_settle_the_doubt() {
    for next in [DENIED, Fault::Error(400, "ThrottlingException")] {
        let faults = [vec![Fault::LostReply], vec![next; 100]].concat();
        delete_through(faults, true).await.refused(503, "outcome_unknown");
    }
}

#[tokio::test]
async fn a_token_that_may_have_been_stored_has_an_unknown_outcome() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    admin.post("/api/auth-client/reauth/request", json!({})).await.is(200);
    let code = json!({"code": world.code(&admin.email).await});
    world.proxy.fail(TRANSACT, "TOKEN", usize::MAX, Fault::LostReply);
    admin.confirm(code.clone()).await.refused(503, "outcome_unknown");
    assert_eq!(world.audit("REAUTH_SUCCESS").await.len(), 1);
    admin.confirm(code).await.refused(404, "code_not_found");
}

#[tokio::test]
async fn a_guess_whose_reply_is_lost_counts_once() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    world.proxy.fail_in_turn("UpdateItem", "GUESSES", vec![Fault::LostReply, Fault::Dropped { applied: true }]);
    admin.confirm(json!({"password": "wrong"})).await.refused(401, "invalid_credentials");
    assert_eq!(guesses(&world).await, 1);
}

#[tokio::test]
async fn a_read_in_doubt_is_repeated_and_leaves_no_doubt_about_the_action() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    world.proxy.fail("BatchGetItem", "TOKEN", usize::MAX, SERVER_ERROR);
    delete(&api, &user).await.refused(503, "unavailable");
    world.proxy.fail_in_turn("BatchGetItem", "TOKEN", vec![SERVER_ERROR, Fault::Dropped { applied: true }]);
    delete(&api, &user).await.is(200);
}
