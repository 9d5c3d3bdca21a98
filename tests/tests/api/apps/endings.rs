//! Every way in which a request ends without being spent. Each is audited once, whoever sees it first.

use super::*;

#[tokio::test]
async fn a_rejection_holds_until_the_request_would_have_expired() {
    let (world, shop) = shop().await;
    let kim = shop.open(same()).await;
    let token = kim.token().await;
    shop.api.post(&kim.request("/reject"), Value::Null).await.refused(401, "unauthorized");
    assert_eq!(kim.post(&kim.request("/reject"), Value::Null).await.text("status"), "rejected");
    kim.approve(&token).await.refused(401, "unauthorized");
    shop.api.post(&kim.request("/cancel"), Value::Null).await.refused(409, "request_closed");
    world.clock.advance(599);
    shop.ask(same()).await.refused(403, "approval_rejected");
    world.clock.advance(1);
    assert_ne!(shop.open(same()).await.request_id(), kim.request_id());
    shop.ask(naming(&kim)).await.refused(403, "approval_rejected");
    assert_eq!(story(&world, &kim).await, ["request.created", "request.rejected"]);
    assert_eq!(world.metric("RequestsRejected"), 1);
}

#[tokio::test]
async fn a_person_has_ten_minutes_and_the_application_then_the_tokens_life() {
    let (world, shop) = shop().await;
    world.set(json!({"reauthTtlByAction": {ACTION: 60}})).await;
    for (before, after, is_spent) in [(599, 59, true), (0, 60, false)] {
        let kim = shop.open(same()).await;
        world.clock.advance(before);
        kim.approve(&kim.token().await).await.is(200);
        world.clock.advance(after);
        assert_eq!(shop.ask(naming(&kim)).await.status, if is_spent { 200 } else { 409 });
    }
    let kim = shop.approved(same()).await;
    world.clock.advance(30);
    world.set(json!({"reauthTtlByAction": {ACTION: 30}})).await;
    assert_eq!(shop.ask(naming(&kim)).await.refused(409, "request_closed")["request"]["status"], "expired");
}

const ENDINGS: [(&str, &str, Option<&str>); 10] = [
    ("time", "expired", None),
    ("cancel", "cancelled", Some("withdrawn")),
    ("change of mind", "cancelled", Some("changed_mind")),
    ("revocation", "cancelled", Some("key_revoked")),
    ("failures", "cancelled", Some("too_many_failures")),
    ("address", "cancelled", Some("account_changed")),
    ("factor from elsewhere", "cancelled", Some("account_changed")),
    ("reset", "cancelled", Some("account_changed")),
    ("deactivation", "cancelled", Some("account_changed")),
    ("deletion", "cancelled", Some("account_changed")),
];

async fn end(how: &str, world: &World, shop: &Backend, kim: &Person) {
    let admin = async |path: &str, mut body: Value| {
        body["userId"] = json!(kim.id);
        world.as_super_admin("POST", path, body).await.is(200);
    };
    match how {
        "time" => world.clock.advance(600),
        "cancel" => drop(shop.api.post(&kim.request("/cancel"), Value::Null).await.is(200)),
        "change of mind" => drop(kim.post(&kim.request("/reject"), json!({"changedMind": true})).await.is(200)),
        "revocation" => world.revoke(shop).await,
        "failures" => fail(world, kim, 3).await,
        "address" => {
            for email in ["new@example.com", &kim.email] {
                shop.api.send("PUT", KIM, json!({"email": email})).await.is(200);
            }
        }
        "factor from elsewhere" => drop(App::enrol(world, &kim.in_another_session().await.for_factors().await).await),
        "reset" => admin("/api/admin/reset-factors", same()).await,
        "deactivation" => {
            for status in ["deactivated", "active"] {
                admin("/api/admin/user-status", json!({"status": status})).await;
            }
        }
        "deletion" => {
            shop.api.send("DELETE", KIM, Value::Null).await.is(200);
            shop.api.send("PUT", KIM, json!({"email": kim.email})).await.is(200);
        }
        other => panic!("{other} is no ending"),
    }
}

/// A second key of the same name asks, since one ending revokes the first.
async fn check(first_to_see: &str, is_approved: bool) {
    for (how, status, cause) in ENDINGS {
        println!("{how}, seen by {first_to_see}");
        let (world, shop) = shop().await;
        let (twin, kim) = (world.key(json!({"name": " shop"})).await, shop.open(same()).await);
        let token = kim.token().await;
        if is_approved {
            kim.approve(&token).await.is(200);
        }
        assert_eq!(world.stack.sweep_requests().await.unwrap(), 0);
        end(how, &world, &shop, &kim).await;
        kim.approve(&token).await.refused(401, "unauthorized");
        kim.get(DETECT).await.refused(401, "unauthorized");
        match first_to_see {
            "guard" => assert_ne!(twin.open(same()).await.request_id(), kim.request_id()),
            "page" => drop(kim.get(&kim.request("")).await.is(200)),
            _ => drop(world.stack.sweep_requests().await.unwrap()),
        }
        let ending = format!("request.{status}");
        assert_eq!(story(&world, &kim).await.last(), Some(&ending));

        let shown = json!({"id": kim.request_id(), "status": status, "cause": cause, "app": "Shop", "returnUrl": null, "viewer": "asker"});
        assert_eq!(kim.get(&kim.request("")).await.is(200), shown);
        assert_eq!(twin.status_of(&kim).await, status);
        twin.ask(naming(&kim)).await.refused(409, "request_closed");
        assert_eq!(world.stack.sweep_requests().await.unwrap(), 0);
        assert_eq!(story(&world, &kim).await.len(), 2 + usize::from(is_approved));
        assert!(world.audit(SPENT).await.is_empty());
    }
}

#[tokio::test]
async fn an_approval_does_not_outlive_any_ending() {
    check("guard", true).await;
}

#[tokio::test]
async fn the_page_learns_of_every_ending() {
    check("page", false).await;
}

#[tokio::test]
async fn an_ending_that_nobody_sees_is_recorded_by_the_schedule() {
    check("schedule", false).await;
}

/// Each of these lands between the read that found the approval and the transaction that would spend it.
#[tokio::test]
async fn an_ending_that_races_with_spending_wins() {
    for (how, ..) in ENDINGS.into_iter().filter(|(how, ..)| *how != "time") {
        println!("{how}");
        let (world, shop) = shop().await;
        let (twin, kim) = (world.key(same()).await, shop.approved(same()).await);
        let answer = world.proxy.pause("REQUEST").between(twin.ask(naming(&kim)), end(how, &world, &shop, &kim)).await;
        assert_ne!(answer.status, 200);
        assert!(world.audit(SPENT).await.is_empty());
    }
}
