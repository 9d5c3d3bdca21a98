//! Paging, order and filters.

mod size;

use crate::prelude::*;

const LISTS: [&str; 4] = ["/api/admin/users", "/api/admin/agencies", "/api/admin/audit", "/api/admin/outbox"];

/// Gives every list at least `count` items.
async fn populated(count: usize) -> (World, Person) {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for number in 0..count {
        let user = json!({"email": format!("user{number:02}@example.com"), "name": "Sam", "role": "user"});
        admin.sudo().await.post("/api/admin/users", user).await.is(201);
        let name = format!("{} {number:02}", ["agency", "Agency"][number % 2]);
        admin.post("/api/admin/agencies", json!({"name": name})).await.is(201);
    }
    (world, admin)
}

#[tokio::test]
async fn every_page_size_gives_each_item_once_and_in_order() {
    let (world, admin) = populated(20).await;
    for (path, kind) in LISTS.into_iter().zip(["ACCOUNT", "AGENCY", "AUDIT", "OUTBOX"]) {
        let all = admin.list(&format!("{path}?limit=100")).await;
        assert_eq!(all.len(), world.items(kind).await.len(), "{path}");
        let is_in_order = match kind {
            "ACCOUNT" => column(&all, "email").is_sorted(),
            "AGENCY" => column(&all, "name").iter().map(|name| name.to_lowercase()).is_sorted(),
            _ => column(&all, "id").iter().rev().is_sorted(),
        };
        assert!(is_in_order, "{path}");
        for limit in [3, 20] {
            assert_eq!(column(&admin.list(&format!("{path}?limit={limit}")).await, "id"), column(&all, "id"), "{path}");
        }
    }
    let length = |page: Value| (page["items"].as_array().unwrap().len(), page["nextCursor"].is_string());
    assert_eq!(length(admin.get("/api/admin/audit").await.is(200)), (50, true));
    assert_eq!(length(admin.get("/api/admin/agencies?limit=19").await.is(200)), (19, true));
    assert_eq!(length(admin.get("/api/admin/agencies?limit=20").await.is(200)), (20, false));
    assert_eq!(admin.list("/api/admin/users?email=%20User1&limit=4").await.len(), 10);
}

#[tokio::test]
async fn a_cursor_outlives_the_item_that_it_stopped_at() {
    let (_world, admin) = populated(4).await;
    let first = admin.get("/api/admin/users?email=user&limit=2").await;
    admin.sudo().await.post(DELETE_USER, json!({"userId": first.body["items"][1]["id"]})).await.is(200);
    let rest = admin.get(&format!("/api/admin/users?email=user&cursor={}", first.text("nextCursor"))).await.is(200);
    assert_eq!(column(rest["items"].as_array().unwrap(), "email"), ["user02@example.com", "user03@example.com"]);
}

#[tokio::test]
async fn a_renamed_agency_moves_to_its_new_place() {
    let (_world, admin) = populated(2).await;
    let path = format!("/api/admin/agencies/{}/details", column(&admin.list("/api/admin/agencies").await, "id")[0]);
    admin.send("PATCH", &path, json!({"name": "Zenith"})).await.is(200);
    assert_eq!(column(&admin.list("/api/admin/agencies").await, "name"), ["Agency 01", "Zenith"]);
}

#[tokio::test]
async fn a_bad_limit_or_cursor_is_named() {
    let (_world, admin) = populated(2).await;
    let cursors =
        join_all(LISTS.map(async |path| admin.get(&format!("{path}?limit=1")).await.text("nextCursor"))).await;
    for (index, path) in LISTS.iter().enumerate() {
        for limit in ["0", "101", "-1", "1.5", "ten"] {
            admin.get(&format!("{path}?limit={limit}")).await.invalid("`limit`");
        }
        let (own, foreign) = (&cursors[index], &cursors[(index + 1) % LISTS.len()]);
        for cursor in ["nonsense", "%00", "null", &own[..own.len() - 4], foreign, &"A".repeat(4000)] {
            admin.get(&format!("{path}?cursor={cursor}")).await.invalid("`cursor`");
        }
        admin.get(&format!("{path}?limit=%201&cursor={own}%0A")).await.is(200);
    }
}

#[tokio::test]
async fn audit_filters_work_alone_and_together() {
    let world = World::start().await;
    let (ann, bob) = (world.person("admin").await, world.person("admin").await);
    let (sam, kim) = (world.passwordless("user").await, world.passwordless("user").await);
    for (admin, user) in [(&ann, &sam), (&bob, &sam), (&ann, &kim)] {
        let role = json!({"userId": user.id, "role": if admin.id == ann.id { "pm" } else { "tech" }});
        admin.sudo().await.post(CHANGE_ROLE, role).await.is(200);
    }
    delete(&bob.sudo().await, &kim).await.is(200);
    let all = ann.list("/api/admin/audit").await;
    let filters = [
        ("event", "event", "auth.role.changed"),
        ("action", "action", "change_role"),
        ("actor", "actorId", &ann.id),
        ("target", "targetId", &sam.id),
    ];
    for chosen in 1..1 << filters.len() {
        let chosen: Vec<_> = (0..filters.len()).filter(|bit| chosen >> bit & 1 == 1).map(|bit| filters[bit]).collect();
        let query: Vec<_> = chosen.iter().map(|(name, _, value)| format!("{name}={value}")).collect();
        let mut expected = all.clone();
        expected.retain(|record| chosen.iter().all(|(_, field, value)| record[field] == *value));
        assert!(!expected.is_empty());
        assert_eq!(ann.list(&format!("/api/admin/audit?limit=2&{}", query.join("&"))).await, expected, "{query:?}");
    }
    for (query, found) in [("event=+Reauth_Success", 4), ("event=ACTION.DELETE_USER", 1), ("event=unheard.of", 0)] {
        assert_eq!(ann.list(&format!("/api/admin/audit?{query}")).await.len(), found, "{query}");
    }
    for (query, cause) in [("actor=a%23b", "`actor`"), ("from=yesterday", "`from`"), ("to=2026-02-30", "`to`")] {
        ann.get(&format!("/api/admin/audit?{query}")).await.invalid(cause);
    }
}

#[tokio::test]
async fn from_and_to_are_inclusive_and_a_date_is_a_whole_day() {
    use countersign::internal::base::{Clock, DAY, Timestamp};
    let clock = Clock::stopped(Timestamp::parse("2090-03-01T00:00:00Z").unwrap());
    let world = World::on(countersign_cli::local::Database::in_memory().await.unwrap(), clock, &[]).await;
    for seconds in [DAY - 1, 1, DAY] {
        world.passwordless("user").await;
        world.clock.advance(seconds);
    }
    let admin = world.passwordless("admin").await;
    for (range, found) in [
        ("from=2090-03-01&to=2090-03-01", 2),
        ("from=2090-03-02", 2),
        ("to=2090-03-02", 3),
        ("from=2090-03-01T23:59:59Z&to=2090-03-02T00:00:00Z", 2),
        ("from=2090-03-01T23:59:59.001Z&to=2090-03-02T00:00:00Z", 1),
        ("to=2090-03-01T02:00:00+02:00", 1),
        ("from=2090-03-03&to=2090-03-01", 0),
    ] {
        let records = admin.list(&format!("/api/admin/audit?event=operator.create_user&limit=1&{range}")).await;
        assert_eq!(records.len(), found, "{range}");
    }
}
