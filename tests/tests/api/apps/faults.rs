//! Races and failures of the table. An approval is spent once or not at all, and only then is the answer 200.

use super::*;

const TRANSACT: &str = "TransactWriteItems";
const DENIED: Fault = Fault::Error(400, "AccessDeniedException");

#[tokio::test(flavor = "multi_thread")]
async fn of_many_who_ask_at_once_one_spends_and_the_rest_share_one_new_request() {
    let (world, shop) = shop().await;
    for spent in [0, 1] {
        world.proxy.gather("REQUEST", 20);
        let answers = join_all((0..20).map(|_| shop.ask(same()))).await;
        assert_eq!((count(&answers, 200), count(&answers, 403)), (spent, 20 - spent));
        let mut urls = Vec::from_iter(answers.iter().filter_map(|answer| answer.body["request"]["url"].as_str()));
        urls.dedup();
        assert_eq!((urls.len(), world.audit(SPENT).await.len()), (1, spent));
        assert_eq!(world.audit("request.created").await.len(), spent + 1);
        shop.approved(same()).await;
    }
}

#[tokio::test]
async fn an_approval_loses_to_a_rejection_that_lands_first() {
    let (world, shop) = shop().await;
    let kim = shop.open(same()).await;
    let (token, path) = (kim.token().await, kim.request("/reject"));
    let answer = world.proxy.pause("TOKEN").between(kim.approve(&token), kim.post(&path, Value::Null)).await;
    answer.refused(401, "unauthorized");
    shop.ask(same()).await.refused(403, "approval_rejected");
}

#[tokio::test]
async fn spending_in_doubt_happens_once_or_has_an_unknown_outcome() {
    let faults = [
        (Fault::Error(500, "InternalServerError"), "outcome_unknown", false),
        (Fault::LostReply, "outcome_unknown", true),
        (Fault::Dropped { applied: false }, "outcome_unknown", false),
        (Fault::Dropped { applied: true }, "outcome_unknown", true),
        (Fault::Cancelled("TransactionConflict"), "unavailable", false),
        (Fault::Error(400, "ThrottlingException"), "unavailable", false),
    ];
    join_all(faults.map(async |(fault, code, is_applied)| {
        let (world, shop) = shop().await;
        shop.approved(same()).await;
        world.proxy.fail(TRANSACT, "REQUEST", 1, fault.clone());
        shop.ask(same()).await.is(200);

        let kim = shop.approved(same()).await;
        world.proxy.fail(TRANSACT, "REQUEST", usize::MAX, fault);
        shop.ask(same()).await.refused(503, code);
        world.proxy.heal();
        assert_eq!(shop.ask(naming(&kim)).await.status, if is_applied { 409 } else { 200 });
        assert_eq!(world.audit(SPENT).await.len(), 2);
    }))
    .await;
}

#[tokio::test]
async fn no_route_succeeds_or_changes_anything_when_the_table_refuses() {
    let (world, shop) = shop().await;
    let (kim, pending) = (shop.approved(same()).await, shop.open(json!({"target": 2})).await);
    let routes = [
        (&shop.api, "POST", GUARD.to_owned(), asking(same())),
        (&shop.api, "POST", GUARD.to_owned(), asking(json!({"target": 3}))),
        (&shop.api, "POST", kim.request("/cancel"), Value::Null),
        (&pending.api, "POST", pending.request("/reject"), Value::Null),
        (&shop.api, "PUT", KIM.to_owned(), json!({"email": "new@example.com"})),
        (&shop.api, "POST", format!("{KIM}/link"), Value::Null),
        (&shop.api, "DELETE", KIM.to_owned(), Value::Null),
    ];
    let before = world.data().await;
    for (operation, kind) in [("BatchGetItem", "KEY"), (TRANSACT, "AUDIT")] {
        world.proxy.fail(operation, kind, usize::MAX, DENIED);
        for (api, method, path, body) in &routes {
            api.send(method, path, body.clone()).await.refused(500, "internal_error");
        }
    }
    assert_eq!((world.metric("ServerErrors"), world.data().await), (14, before));
}

#[tokio::test]
async fn a_request_whose_reply_is_lost_is_made_once() {
    let (world, shop) = shop().await;
    world.proxy.fail(TRANSACT, "REQUEST", 1, Fault::LostReply);
    shop.approved(same()).await;
    assert_eq!((world.items("REQUEST").await.len(), world.items("TICKET").await.len()), (1, 1));
}

#[tokio::test]
async fn the_sweep_trusts_no_index_and_outlasts_a_failure() {
    let (world, shop) = shop().await;
    let (spent, left) = (shop.approved(same()).await, shop.open(json!({"target": 2})).await);
    let replica = world.replica().await;
    shop.ask(same()).await.is(200);
    world.clock.advance(600);
    world.proxy.fail(TRANSACT, "REQUEST", 1, DENIED);
    assert_eq!((world.stack.sweep_requests().await.unwrap(), world.metric("ServerErrors")), (0, 1));
    world.proxy.inject(move |_| Some(Fault::Stale(replica.clone())));
    assert_eq!(world.stack.sweep_requests().await.unwrap(), 1);
    assert_eq!([shop.status_of(&spent).await, shop.status_of(&left).await], ["used", "expired"]);
}
