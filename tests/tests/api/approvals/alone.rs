//! Series of ordinary calls by which one person might reach a ruled effect without a second.

use super::*;

/// A super admin who is also an approver, with the team's first.
async fn with_a_rogue(actions: &[&str]) -> (Team, Member) {
    let team = Team::start().await;
    let rogue = team.world.member("super_admin").await;
    let mut change = team.rules(actions, 1);
    for rule in change["approvalRules"].as_object_mut().unwrap().values_mut() {
        rule["approvers"] = json!([rogue.id, team.approvers[0].id]);
    }
    rogue.sudo().await.post(SETTINGS, change).await.is(200);
    (team, rogue)
}

/// The rogue asks, and the other approver agrees.
async fn with_consent(team: &Team, rogue: &Member, method: &str, route: &str, body: Value) -> Answer {
    let id = waiting(&rogue.sudo().await.send(method, route, body.clone()).await);
    team.approvers[0].vote(&id, "approve").await.is(200);
    rogue.sudo().await.send(method, route, body).await
}

#[tokio::test]
async fn they_can_neither_change_the_rules_nor_make_an_asker() {
    let (team, rogue) = with_a_rogue(&[]).await;
    let puppet = team.world.person("user").await;
    let before = team.data().await;
    for (route, body) in [
        (SETTINGS, json!({"approvalRules": {}})),
        (KEYS, json!({"name": "Mine", "kind": "robot", "actions": [ACTION]})),
        (USERS, json!({"email": "mine@example.com", "role": "super_admin"})),
        // An admin may take no ruled action of their own here, but could ask to act on an approver.
        (USERS, json!({"email": "mine@example.com", "role": "admin"})),
        (CHANGE_ROLE, role(&puppet, "admin")),
    ] {
        let id = waiting(&rogue.sudo().await.post(route, body).await);
        rogue.vote(&id, "approve").await.refused(403, "forbidden");
    }
    // The other approver is the target, and so nobody is left to vote.
    for route in [DELETE_USER, RESET] {
        rogue.sudo().await.post(route, user(&team.approvers[0])).await.refused(409, "approvers_missing");
    }
    let mut after = team.data().await;
    after.extend(
        before.get_key_value(&format!("CREDENTIALS#{}", rogue.id)).map(|(key, item)| (key.clone(), item.clone())),
    );
    assert_eq!(after, before);
}

#[tokio::test]
async fn deactivating_the_others_lowers_nothing() {
    let (team, rogue) = with_a_rogue(&[ACTION]).await;
    rogue.sudo().await.post(STATUS, status(&team.approvers[0], "deactivated")).await.is(200);
    rogue.sudo().await.post(CONSUME, project()).await.refused(409, "approvers_missing");
}

#[tokio::test]
async fn they_do_not_vote_for_a_name_of_which_they_have_made_any_key() {
    let (team, rogue) = with_a_rogue(&[ACTION]).await;
    let key = json!({"name": "Deploy job", "kind": "robot", "actions": [ACTION]});
    let genuine = Backend::of(&team.world.api, &team.carry(KEYS, key.clone()).await);
    let earlier = waiting(&genuine.api.post(GUARD, project()).await);
    rogue.vote(&earlier, "approve").await.is(200);

    let made = with_consent(&team, &rogue, "POST", KEYS, key).await;
    let own = Backend::of(&team.world.api, &made);
    let id = waiting(&own.api.post(GUARD, project()).await);
    assert_eq!(own.api.get(&path(&earlier, "")).await.text("cause"), "voter_changed");
    let by_the_other_key = waiting(&genuine.api.post(GUARD, project_with(json!({"n": 2}))).await);
    for id in [&id, &by_the_other_key] {
        says(&rogue.vote(id, "approve").await, 403, "forbidden", "a key that they made");
    }
    with_consent(&team, &rogue, "DELETE", &format!("{KEYS}/{}", own.key_id), Value::Null).await.is(200);
    says(&rogue.vote(&by_the_other_key, "approve").await, 403, "forbidden", "when it was made");
    rogue.vote(&waiting(&genuine.api.post(GUARD, project()).await), "approve").await.is(200);
}

#[tokio::test]
async fn they_do_not_vote_for_an_applications_user_with_their_address() {
    let (team, rogue) = with_a_rogue(&[ACTION]).await;
    let key = json!({"name": "Shop", "kind": "app", "actions": [ACTION]});
    let shop = Backend::of(&team.world.api, &team.carry(KEYS, key).await);
    let themselves = shop.approved(json!({"user": {"id": 7, "email": rogue.email.to_uppercase()}})).await;
    says(&rogue.vote(themselves.request_id(), "approve").await, 403, "forbidden", "their address");

    let on_them = team.ask(CONSUME, &json!({"action": ACTION, "target": rogue.email})).await;
    let change = json!({"currentEmail": rogue.email, "password": PASSWORD, "newEmail": "alias@example.com"});
    rogue.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
    let code = json!({"code": team.world.code("alias@example.com").await});
    rogue.post("/api/auth-client/change-email/confirm", code).await.is(200);
    for id in [themselves.request_id(), &on_them] {
        says(&rogue.vote(id, "approve").await, 403, "forbidden", "when it was made");
    }
    assert!(mail(&team.approvers[0], "all approvers").await[0].contains("changed their address to alias@example.com"));
}

#[tokio::test]
async fn renaming_an_agency_does_not_disguise_it() {
    let team = Team::ruling(&["delete_agency"], 1).await;
    let Team { world, asker, approvers: [member, ..] } = &team;
    let agency = format!("/api/admin/agencies/{}", world.agency(asker, asker).await);
    for name in ["A step between", "Test junk"] {
        asker.send("PATCH", &format!("{agency}/details"), json!({"name": name})).await.is(200);
    }
    let id = waiting(&asker.sudo().await.send("DELETE", &agency, Value::Null).await);
    assert!(member.get(&path(&id, "")).await.is(200)["details"].to_string().contains("North Studio (renamed at 20"));
    assert!(mail(member, "needs your approval").await[0].contains("Its earlier name: North Studio"));
}

#[tokio::test]
async fn an_asker_cannot_quietly_choose_who_is_left_out() {
    let team = Team::ruling(&[ACTION], 1).await;
    let [strict, lenient, _] = &team.approvers;
    let id = team.ask(USERS, &json!({"email": "new@example.com", "role": "admin", "name": strict.id})).await;
    strict.vote(&id, "reject").await.is(200);
    for cc in [json!([strict.id]), json!({"to": [{"address": strict.email}]})] {
        let id = team.ask(CONSUME, &project_with(json!({"cc": cc}))).await;
        let left_out = json!({"label": "Approvers without a vote", "value": strict.email});
        assert_eq!(lenient.get(&path(&id, "")).await.is(200)["details"][0], left_out);
        assert!(mail(lenient, "needs your approval").await[0].contains(&format!("without a vote: {}", strict.email)));
    }
}

#[tokio::test]
async fn deleting_an_applications_user_does_not_stand_in_for_reactivating_them() {
    let team = Team::start().await;
    let (Team { world, asker, .. }, shop) = (&team, team.world.key(json!({})).await);
    let (stopped, active) =
        (shop.open(json!({})).await, shop.open(json!({"user": {"id": 7, "email": "lee@example.com"}})).await);
    asker.sudo().await.post(STATUS, status(&stopped, "deactivated")).await.is(200);
    team.rule(&["set_user_status"], 1).await;
    waiting(&delete(&asker.sudo().await, &stopped).await);
    shop.ask(json!({})).await.refused(403, "account_deactivated");
    delete(&asker.sudo().await, &active).await.is(200);
    assert_eq!(world.audit("action.delete_user").await.len(), 1);
}
