//! Lists of targets: one proof, and all of it or none.

use countersign_tests::team::{SETTINGS, Team, waiting};

use crate::prelude::*;

const STATUS: &str = "/api/admin/user-status";

async fn users(world: &World, count: usize) -> Vec<String> {
    let mut ids = Vec::new();
    for _ in 0..count {
        ids.push(world.passwordless("user").await.id);
    }
    ids.sort();
    ids
}

#[tokio::test]
async fn one_proof_covers_exactly_that_list_and_each_target_has_its_record() {
    let world = World::start().await;
    let (admin, ids) = (world.person("admin").await, users(&world, 3).await);
    let pasted = json!([ids[2], format!(" {}", ids[0]), ids[2]]);
    for (path, mut body, event, summary) in [
        (CHANGE_ROLE, json!({"role": "pm"}), "auth.role.changed", "Change the role of 2 users to pm"),
        (
            STATUS,
            json!({"status": "deactivated"}),
            "action.set_user_status",
            "Set the status of 2 users to deactivated",
        ),
        (DELETE_USER, json!({}), "action.delete_user", "Delete 2 users"),
    ] {
        let (mut params, mut single) = (body.clone(), body.clone());
        (params["userIds"], single["userId"], body["userIds"]) =
            (json!([ids[0], ids[2]]), json!(ids[0]), pasted.clone());
        let refusal = admin.post(path, body.clone()).await.refused(401, "reauth_required");
        let challenge = &refusal["challenge"];
        assert_eq!(
            [&challenge["target"], &challenge["params"], &challenge["summary"]],
            [&Value::Null, &params, &json!(summary)]
        );
        assert_eq!(challenge["details"][1], json!({"label": "1. User id", "value": ids[0]}));
        assert_eq!(challenge["details"][3], json!({"label": "2. User id", "value": ids[2]}));

        let sudo = admin.holding(&admin.token_for(intent_of(&refusal)).await);
        for other in [json!(ids), json!([ids[0]])] {
            params["userIds"] = other;
            sudo.post(path, params.clone()).await.refused(403, "reauth_token_mismatch");
        }
        sudo.post(path, single).await.refused(403, "reauth_token_mismatch");
        let items = sudo.post(path, body.clone()).await.is(200)["items"].take();
        assert_eq!([&items[0]["id"], &items[1]["id"]], [&ids[0], &ids[2]]);
        sudo.post(path, body).await.refused(403, "reauth_token_used");
        let records = world.audit(event).await;
        assert_eq!(Vec::from_iter(records.iter().map(|record| &record["targetId"])), [&ids[0], &ids[2]]);
        assert!(records[0]["tokenId"].is_string() && records[0]["tokenId"] == records[1]["tokenId"]);
    }
    assert_eq!(admin.get(&format!("/api/admin/users/{}", ids[1])).await.text("role"), "user");
}

#[tokio::test]
async fn a_refusal_names_its_target_and_nothing_happens() {
    let world = World::start().await;
    let (admin, ids) = (world.person("admin").await, users(&world, 16).await);
    let (peer, owner) = (world.passwordless("admin").await, world.passwordless("user").await);
    world.agency(&admin, &owner).await;
    let (sudo, before) = (admin.sudo().await, world.data().await);
    for (id, status, code) in [
        ("usr_nobody", 404, "not_found"),
        (&peer.id, 403, "forbidden"),
        (&admin.id, 409, "self_action"),
        (&owner.id, 409, "owns_agencies"),
    ] {
        let refusal = sudo.post(DELETE_USER, json!({"userIds": [ids[0], id]})).await.refused(status, code);
        assert!(refusal["userId"] == id && refusal["message"].as_str().unwrap().contains(id), "{refusal}");
    }
    for (body, cause) in [
        (json!({"userIds": []}), "1 to 15"),
        (json!({"userIds": ids}), "1 to 15"),
        (json!({"userIds": ids[0]}), "`userIds` must be an array"),
        (json!({"userIds": [ids[0], "a b"]}), "`userIds[1]`"),
        (json!({"userIds": [ids[0]], "userId": ids[1]}), "send one of them"),
    ] {
        sudo.post(DELETE_USER, body).await.invalid(cause);
    }
    sudo.post("/api/admin/reset-factors", json!({"userIds": [ids[0]]})).await.invalid("`userIds` is not a field");
    assert_eq!(world.data().await, before);

    let owning = async { world.agency(&admin, &Person { id: ids[1].clone(), ..owner.clone() }).await };
    let late = world.proxy.pause("TOKEN").between(sudo.post(DELETE_USER, json!({"userIds": ids[..2]})), owning).await;
    late.refused(409, "owns_agencies");
    admin.get(&format!("/api/admin/users/{}", ids[0])).await.is(200);
}

#[tokio::test]
async fn a_typed_address_does_not_do_if_one_target_needs_more() {
    let world = World::start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let (owner, admin) = (world.passwordless("super_admin").await, world.passwordless("admin").await);
    let typed = owner.proven(json!({"confirmEmail": owner.email})).await;
    let mut ids = users(&world, 2).await;
    ids.push(admin.id);
    typed.post(STATUS, json!({"userIds": ids, "status": "active"})).await.refused(403, "reauth_token_mismatch");
    typed.post(STATUS, json!({"userIds": ids[..2], "status": "active"})).await.is(200);
}

#[tokio::test]
async fn the_codes_mail_names_every_target() {
    let world = World::start().await;
    let (admin, ids) = (world.passwordless("admin").await, users(&world, 15).await);
    let refusal = admin.post(DELETE_USER, json!({"userIds": ids})).await.is(401);
    admin.mailed_code(&world, intent_of(&refusal)).await;
    let text = world.mail_to(&admin.email).await[0]["text"].to_string();
    assert!(text.contains("Delete 15 users") && ids.iter().all(|id| text.contains(id)), "{text}");
}

/// Invited users take the most writes, and two rules the most voters.
#[tokio::test(flavor = "multi_thread")]
async fn the_largest_list_with_the_most_votes_fits_in_one_transaction() {
    let Team { world, asker, .. } = &Team::start().await;
    let mut ids = Vec::new();
    for number in 0..15 {
        let invited = json!({"email": format!("new{number}@example.com"), "role": "admin"});
        ids.push(asker.sudo().await.post("/api/admin/users", invited).await.text("id"));
    }
    asker.sudo().await.post(STATUS, json!({"userIds": ids, "status": "deactivated"})).await.is(200);
    let mut members = Vec::new();
    for _ in 0..16 {
        members.push(world.member("reviewer").await);
    }
    let [own, guarding] = [&members[..10], &members[10..]]
        .map(|some| json!({"approvers": Vec::from_iter(some.iter().map(|member| &member.id)), "required": 5}));
    asker
        .sudo()
        .await
        .post(SETTINGS, json!({"approvalRules": {"set_user_status": own, "update_settings": guarding}}))
        .await
        .is(200);
    let body = json!({"userIds": ids, "status": "active"});
    let id = waiting(&asker.sudo().await.post(STATUS, body.clone()).await);
    for member in &members[..15] {
        member.vote(&id, "approve").await.is(200);
    }
    let sudo = asker.sudo().await;
    world.proxy.take_calls();
    sudo.post(STATUS, body).await.is(200);
    // A session that was handed off from a provider's takes one more.
    let writes = world.proxy.take_calls().pop().unwrap().request["TransactItems"].as_array().unwrap().len();
    assert!((90..100).contains(&writes), "{writes}");
}
