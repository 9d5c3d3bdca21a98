//! A proof is good only for what the person was shown.

use countersign_tests::app::ACTION;
use countersign_tests::factors::{PASSKEYS, RECOVERY_CODES, TOTP};
use countersign_tests::team::{SETTINGS, Team, path};

use crate::prelude::*;

/// A method, a path and a body.
type Call = (&'static str, String, Value);

/// Pairs of a call, and of another admin's call that changes what the first one was shown.
async fn rivals(world: &World, admin: &Person) -> Vec<(Call, Call)> {
    let post = |path: &str, body| ("POST", path.to_owned(), body);
    let promote = |user: &Person| post(CHANGE_ROLE, json!({"userId": user.id, "role": "super_admin"}));
    let users = join_all((0..7).map(|_| world.passwordless("user"))).await;
    let agencies = join_all((0..2).map(|_| world.agency(admin, admin))).await;
    let agency = |place: usize| format!("/api/admin/agencies/{}", agencies[place]);
    let transfer = |place, owner: &Person| ("PATCH", agency(place), json!({"newOwnerId": owner.id}));
    let status = |status| post("/api/admin/user-status", json!({"userId": users[2].id, "status": status}));
    let model = |model| post("/api/admin/gemini-config", json!({"model": model}));
    let key = |key| post("/api/admin/gemini-config", json!({"apiKey": key}));
    world.as_super_admin("POST", "/api/admin/gemini-config", json!({"apiKey": "the-first-key"})).await.is(200);
    let subject = |text| post("/api/stmp/events", json!({"eventKey": "welcome", "template": {"subject": text}}));
    let lives = |action: &str| post(SETTINGS, json!({"reauthTtlByAction": {action: 200}}));
    let custom = json!({"permission": null, "summary": "Remove {target:user}"});
    world.set(json!({"customActions": {ACTION: custom}})).await;
    vec![
        (post(CHANGE_ROLE, json!({"userId": users[0].id, "role": "pm"})), promote(&users[0])),
        (post(DELETE_USER, json!({"userId": users[1].id})), promote(&users[1])),
        (status("active"), status("deactivated")),
        (post(CHANGE_ROLE, json!({"userIds": [users[3].id, users[4].id], "role": "pm"})), promote(&users[4])),
        (post(CONSUME, json!({"action": ACTION, "target": users[5].id, "params": {}})), promote(&users[5])),
        (transfer(0, &users[3]), transfer(0, &users[6])),
        (("DELETE", agency(1), Value::Null), transfer(1, &users[6])),
        (model("one"), model("two")),
        (key("a-key-of-mine"), key("a-key-of-theirs")),
        (subject("One"), subject("Two")),
        (post(SETTINGS, json!({"otpTtlSeconds": 600})), post(SETTINGS, json!({"otpTtlSeconds": 400}))),
        (lives("delete_user"), lives("change_role")),
    ]
}

#[tokio::test]
async fn a_token_is_void_once_what_it_was_shown_has_changed() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    for ((method, path, body), rival) in rivals(&world, &admin).await {
        let intent = intent_of(&admin.send(method, &path, body.clone()).await.is(401));
        let proven = admin.holding(&admin.token_for(intent).await);
        world.as_super_admin(rival.0, &rival.1, rival.2).await.is(200);

        let before = world.data().await;
        let refusal = proven.send(method, &path, body.clone()).await.body;
        assert_eq!(refusal["error"], "reauth_token_mismatch", "{path} {body}");
        assert_eq!(world.last_audit().await["details"]["reason"], "target_changed");
        assert_eq!(world.data().await, before);
        admin.holding(&admin.token_for(intent_of(&refusal)).await).send(method, &path, body).await.is(200);
    }
}

#[tokio::test]
async fn a_change_between_the_showing_and_the_proof_counts_too() {
    let world = World::start().await;
    let (admin, sam) = (world.person("super_admin").await, world.passwordless("user").await);
    let change = json!({"userId": sam.id, "role": "pm"});
    let refusal = admin.post(CHANGE_ROLE, change.clone()).await.is(401);
    let code = admin.mailed_code(&world, intent_of(&refusal)).await;
    world.as_super_admin("POST", CHANGE_ROLE, json!({"userId": sam.id, "role": "super_admin"})).await.is(200);

    admin
        .proven(json!({"code": code}))
        .await
        .post(CHANGE_ROLE, change.clone())
        .await
        .refused(403, "reauth_token_mismatch");
    let mut intent = intent_of(&refusal);
    intent["basis"] = refusal["challenge"]["basis"].clone();
    admin.holding(&admin.token_for(intent).await).post(CHANGE_ROLE, change).await.refused(403, "reauth_token_mismatch");
}

#[tokio::test]
async fn a_change_that_was_not_shown_voids_nothing() {
    let world = World::start().await;
    let (admin, sam) = (world.person("super_admin").await, world.passwordless("user").await);
    for (path, body) in
        [(CHANGE_ROLE, json!({"userId": sam.id, "role": "pm"})), (SETTINGS, json!({"otpTtlSeconds": 60}))]
    {
        let token = admin.token_for(intent_of(&admin.post(path, body.clone()).await.is(401))).await;
        edit(&admin, &sam, json!({"name": path})).await;
        world.set(json!({"otpMaxAttempts": path.len() % 5 + 1})).await;
        admin.holding(&token).post(path, body).await.is(200);
    }
}

#[tokio::test]
async fn a_proof_to_approve_cannot_reject() {
    let team = Team::ruling(&["delete_user"], 1).await;
    let id = team.ask(DELETE_USER, &json!({"userId": team.world.passwordless("user").await.id})).await;
    let proven = team.approvers[0].ready_to_vote(&id).await;
    proven.post(&path(&id, "reject"), Value::Null).await.refused(403, "reauth_token_mismatch");
    proven.post(&path(&id, "approve"), Value::Null).await.is(200);
}

#[tokio::test]
async fn a_proof_with_empty_params_serves_no_route_that_has_some() {
    let world = World::start().await;
    let member = world.member("user").await;
    let proven = member.proving(&member, json!({"action": "manage_factors", "target": member.id, "params": {}})).await;
    for route in [TOTP, PASSKEYS, RECOVERY_CODES] {
        proven.post(route, Value::Null).await.refused(401, "reauth_token_mismatch");
    }
}
