//! No list answer exceeds 1 MB, and none loses an item for that.

use std::collections::BTreeSet;

use countersign_tests::app::{ACTION, GUARD};
use countersign_tests::team::Team;
use countersign_tests::{Api, openapi};

use crate::prelude::*;

const MEGABYTE: usize = 1_000_000;
/// Enough of these are over 1 MB.
const LARGE: usize = 20;

/// As much as a body takes. JSON spells half of it longer than it is.
fn text(number: usize) -> String {
    format!("{number}{}", "é\"\u{1}x".repeat(5_800))
}

/// Gives how many different items the pages held.
async fn walk(api: &Api, path: &str) -> usize {
    let (mut items, mut sizes, mut cursor) = (Vec::new(), Vec::new(), Some(String::new()));
    while let Some(at) = cursor {
        let page = api.get(&format!("{path}{}limit=100&cursor={at}", if path.contains('?') { '&' } else { '?' })).await;
        sizes.push(page.header("content-length").parse::<usize>().unwrap());
        items.extend(page.is(200)["items"].as_array().unwrap().iter().map(Value::to_string));
        cursor = page.body["nextCursor"].as_str().map(str::to_owned);
    }
    assert!(sizes.iter().all(|&size| size <= MEGABYTE), "{path}: {sizes:?}");
    assert!(sizes.iter().sum::<usize>() > MEGABYTE, "{path} is too small to show anything: {sizes:?}");
    assert_eq!(BTreeSet::from_iter(&items).len(), items.len(), "{path}");
    items.len()
}

#[tokio::test]
async fn of_users_agencies_or_their_edits() {
    let world = World::start().await;
    let admin = world.account(json!({"role": "admin", "email": "admin@example.com"})).await;
    for number in 0..LARGE {
        let (user, attributes) = (world.passwordless("user").await, json!({"notes": text(number)}));
        edit(&user, &user, json!({"attributes": attributes})).await;
        edit(&admin, &admin, json!({"attributes": attributes})).await;
        admin.post("/api/admin/agencies", json!({"name": "North", "attributes": attributes})).await.is(201);
    }
    world.stack.keep_up().await.unwrap();
    for (path, count) in [
        ("users", LARGE + 1),
        ("users?q=p_&with=states,factors", LARGE),
        ("users?role=user&status=active", LARGE),
        ("agencies", LARGE),
        (&format!("agencies?owner={}", admin.id), LARGE),
        ("audit?with=names", world.items("AUDIT").await.len()),
        (&format!("audit?event=user.updated&person={}", admin.id), LARGE),
    ] {
        assert_eq!(walk(&admin, &format!("/api/admin/{path}")).await, count, "{path}");
    }
}

#[tokio::test]
async fn of_requests() {
    let team = Team::start().await;
    let robots = join_all([1, 2, 3].map(async |number| {
        let robot = json!({"name": format!("Job {number}"), "kind": "robot", "actions": [ACTION], "returnOrigins": []});
        team.world.key(robot).await
    }));
    let robots = robots.await;
    team.rule(&[ACTION], 1).await;
    for (number, robot) in robots.iter().cycle().take(12).enumerate() {
        let asking = json!({"action": ACTION, "target": "prj_1", "params": {"notes": text(number)}});
        robot.api.post(GUARD, asking).await.refused(403, "approval_required");
    }
    for path in ["/api/requests", "/api/requests?status=pending"] {
        assert_eq!(walk(&team.approvers[0], path).await, 12, "{path}");
    }
}

#[tokio::test]
async fn of_keys() {
    let world = World::start().await;
    let names = Vec::from_iter((0..100).map(|number| format!("a{number:0127}")));
    let action = json!({"permission": null, "summary": "Act"});
    world.set(json!({"customActions": Value::from_iter(names.iter().map(|name| (name, action.clone())))})).await;
    let admin = world.person("super_admin").await;
    let key = json!({"name": "Shop", "kind": "robot", "actions": names});
    admin.sudo().await.post("/api/admin/keys", key).await.is(201);
    let mut stored = world.items("KEY").await.into_iter().find(|item| item["scope"].is_object()).unwrap();
    for number in 1..90 {
        let id = format!("key_{number}");
        [stored["pk"], stored["id"], stored["order"]] = [&format!("KEY#{id}"), &id, &id].map(|text| json!({"S": text}));
        world.database.call("PutItem", json!({"TableName": world.table(), "Item": stored})).await.unwrap();
    }
    assert_eq!(walk(&admin, "/api/admin/keys").await, 90);
}

#[tokio::test]
async fn of_mail_templates() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    let events = admin.list("/api/stmp/events").await;
    for event in &events {
        let text = format!("{}{}", event["template"]["text"].as_str().unwrap(), "\"".repeat(19_000));
        let item = json!({
            "pk": {"S": format!("TEMPLATE#{}", event["eventKey"].as_str().unwrap())},
            "subject": {"S": "A subject"}, "text": {"S": text}, "html": {"S": text},
        });
        world.database.call("PutItem", json!({"TableName": world.table(), "Item": item})).await.unwrap();
    }
    assert_eq!(walk(&admin, "/api/stmp/events").await, events.len());
}

/// A new list must be tried above, or be one whose items are too small or too few for it.
#[test]
fn every_list_is_tried_or_cannot_grow_so_large() {
    let tried = ["users", "agencies", "audit", "keys"].map(|list| format!("/api/admin/{list}"));
    let small = ["users/{id}/sessions", "people", "actions", "outbox"].map(|list| format!("/api/admin/{list}"));
    let others = ["/api/requests", "/api/stmp/events", "/auth/sessions", "/api/auth-client/factors"].map(str::to_owned);
    let is_a_page = |operation: &Value| operation["responses"]["200"].to_string().contains("Page\"");
    let lists = openapi::operations().filter(|(method, _, operation)| *method == "GET" && is_a_page(operation));
    let known = BTreeSet::from_iter(tried.into_iter().chain(small).chain(others));
    assert_eq!(BTreeSet::from_iter(lists.map(|(_, path, _)| path.to_owned())), known);
}
