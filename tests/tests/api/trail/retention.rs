//! Records expire only where that was asked for.

use countersign::internal::base::DAY;
use countersign::internal::model::Retention;
use countersign::internal::operator::Operator;

use crate::prelude::*;

async fn ends(world: &World, kind: &str) -> Vec<Option<i64>> {
    let days = |seconds: &str| (seconds.parse::<i64>().unwrap() - world.clock.now().seconds()) / DAY;
    world.items(kind).await.iter().map(|item| item["ttl"]["N"].as_str().map(days)).collect()
}

#[tokio::test]
async fn new_records_follow_the_parameter_and_are_hidden_once_they_expire() {
    let mut world = World::start().await;
    let sam = world.person("user").await;
    world.redeploy(&[("AUDIT_RETENTION_DAYS", "30")]).await;
    delete(&world.person("admin").await.sudo().await, &sam).await.is(200);
    assert_eq!(ends(&world, "AUDIT").await, [&[None; 2][..], &[Some(30); 4]].concat());

    world.clock.advance(DAY);
    world.stack.keep_up().await.unwrap();
    let cards = ends(&world, "NAME").await;
    assert_eq!(cards.iter().flatten().collect::<Vec<_>>(), [&29; 4], "only the deleted person's cards: {cards:?}");
    for (wait, found) in [(29 * DAY - 1, 1), (1, 0)] {
        world.clock.advance(wait);
        assert_eq!(
            world.person("admin").await.list(&format!("{AUDIT}?target={}&action=delete_user", sam.id)).await.len(),
            found
        );
    }
}

#[tokio::test]
async fn the_operator_gives_stored_records_another_life() {
    let world = World::start().await;
    let operator = Operator(&world.stack.services);
    let retain = async |days| {
        let affected = operator.affected_by(Retention(days), &|_| {}).await.unwrap();
        operator.retain(Retention(days), &affected, &|_| {}).await.unwrap();
        (affected.records, affected.expiring)
    };
    for _ in 0..2 {
        world.passwordless("user").await;
        world.clock.advance(10 * DAY);
    }
    assert_eq!(retain(15).await, (4, 2));
    assert_eq!(ends(&world, "AUDIT").await[..4], [0, 0, 5, 5].map(Some));
    assert_eq!(retain(0).await, (4, 0));
    assert!([ends(&world, "AUDIT").await, ends(&world, "NAME").await].concat().iter().all(Option::is_none));
    let records = world.audit("operator.set_retention").await;
    assert_eq!([&records[0]["details"]["days"], &records[1]["details"]["days"]], [15, 0]);
    assert_eq!(world.proxy.take_violations().len(), 1, "the scan, which only the operator may make");
}
