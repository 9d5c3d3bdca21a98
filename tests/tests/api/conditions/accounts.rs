//! Changes to accounts, sessions, agencies and configuration that meet another.

use crate::prelude::*;
use crate::trail::erase::erase;

#[tokio::test]
async fn an_edit_undoes_no_other() {
    let world = World::start().await;
    let admin = world.passwordless("admin").await;
    for meanwhile in [json!({"name": "Renamed"}), json!({"attributes": {"first": 1}})] {
        let user = format!("/api/admin/users/{}", world.passwordless("user").await.id);
        let agency = format!("/api/admin/agencies/{}/details", world.agency(&admin, &admin).await);
        for path in [user, agency] {
            let (edit, other) = (json!({"attributes": {"second": 2}}), admin.send("PATCH", &path, meanwhile.clone()));
            let edited = world.proxy.pause("AUDIT").between(admin.send("PATCH", &path, edit), other).await.is(200);
            assert!(edited["name"] == "Renamed" || edited["attributes"]["first"] == 1, "{edited}");
        }
    }
}

#[tokio::test]
async fn two_changes_of_the_configuration_at_once_both_count() {
    const GEMINI: &str = "/api/admin/gemini-config";
    let world = World::start().await;
    let admin = world.person("admin").await;
    let (one, other) = (admin.sudo().await, admin.sudo().await);
    let changes = (one.post(GEMINI, json!({"model": "one"})), other.post(GEMINI, json!({"maxOutputTokens": 7})));
    assert_eq!(world.proxy.pause("GEMINI").between(changes.0, changes.1).await.is(200)["maxOutputTokens"], 7);
}

#[tokio::test]
async fn an_agency_that_is_deleted_as_it_is_transferred_is_taken_off_its_new_owner() {
    let world = World::start().await;
    let (admin, heir) = (world.person("admin").await, world.passwordless("user").await);
    let path = format!("/api/admin/agencies/{}", world.agency(&admin, &admin).await);
    let (one, other) = (admin.sudo().await, admin.sudo().await);
    let transfer = other.send("PATCH", &path, json!({"newOwnerId": heir.id}));
    world.proxy.pause("AGENCY").between(one.send("DELETE", &path, Value::Null), transfer).await.is(200);
    delete(&admin.sudo().await, &heir).await.is(200);
}

#[tokio::test]
async fn a_sign_out_stops_an_action_that_is_under_way() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    let leaving = api.post("/auth/logout", Value::Null);
    world.proxy.pause("TOKEN").between(delete(&api, &user), leaving).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_sessions_tenth_failure_stops_an_action_that_is_under_way() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let (admin, user) = (world.person("admin").await, world.passwordless("user").await);
    let guess = async || admin.confirm(json!({"password": "wrong"})).await.refused(401, "invalid_credentials");
    for _ in 0..9 {
        guess().await;
        world.clock.advance(900);
    }
    let api = admin.sudo().await;
    world.proxy.pause("TOKEN").between(delete(&api, &user), guess()).await.refused(401, "unauthorized");
}

#[tokio::test]
async fn a_session_that_is_ended_twice_at_once_has_one_record() {
    let world = World::start().await;
    let user = world.person("user").await;
    user.in_another_session().await;
    let path = format!("/auth/sessions/{}", column(&user.list("/auth/sessions").await, "id")[0]);
    let end = || user.send("DELETE", &path, Value::Null);
    world.proxy.pause("SESSION").between(end(), end()).await.refused(404, "not_found");
    assert_eq!(world.audit("auth.session.revoked").await.len(), 1);
}

#[tokio::test]
async fn the_upkeep_does_not_undo_an_erasure() {
    let world = World::start().await;
    let (api, user) = (world.person("admin").await.sudo().await, world.passwordless("user").await);
    delete(&api, &user).await.is(200);
    world.clock.advance(3600);
    let erasure = async { erase(&world, &user.id, false).await.unwrap() };
    world.proxy.pause("NAME").between(world.stack.keep_up(), erasure).await.unwrap();
    assert!(!json!(world.dump().await).to_string().contains(&user.email));
}
