//! What the rule for `update_settings` covers besides its own action, and what it leaves free.

use super::*;

/// Whether a good token would only make a request.
async fn waits(api: &Api, method: &str, path: &str, body: Value) -> bool {
    api.send(method, path, body).await.refused(401, "reauth_required")["challenge"].get("approval").is_some()
}

#[tokio::test]
async fn it_covers_all_that_could_undo_a_rule_and_nothing_else() {
    let team = Team::start().await;
    let Team { world, asker, approvers: [approver, stopped, _] } = &team;
    let actions = json!({ACTION: {"permission": "submissions:approve", "summary": "Delete {target}"}});
    world.set(json!({"customActions": actions})).await;
    let key = format!("{KEYS}/{}", world.key(json!({})).await.key_id);
    let [plain, reviewer, admin, owner] = [
        world.passwordless("user").await,
        world.passwordless("reviewer").await,
        world.passwordless("admin").await,
        world.passwordless("super_admin").await,
    ];
    let agency = format!("/api/admin/agencies/{}", world.agency(asker, &owner).await);
    team.rule(&[ACTION], 1).await;
    asker.sudo().await.post(STATUS, status(stopped, "deactivated")).await.is(200);
    let new = |role: &str| json!({"email": "new@example.com", "role": role});
    let list = |mut body: Value, other: &Person| {
        body["userIds"] = json!([body.as_object_mut().unwrap().remove("userId"), other.id]);
        body
    };
    for (method, path, body, is_covered) in [
        ("POST", SETTINGS, json!({"otpTtlSeconds": 60}), true),
        ("POST", "/api/stmp/events", json!({"eventKey": "password_reset", "template": {"subject": "Hi"}}), true),
        ("POST", KEYS, json!({"name": "Job", "kind": "robot", "actions": [ACTION]}), true),
        ("DELETE", &key, Value::Null, true),
        ("POST", DELETE_USER, user(approver), true),
        ("POST", DELETE_USER, list(user(&plain), approver), true),
        ("POST", CHANGE_ROLE, role(approver, "user"), true),
        ("POST", RESET, user(approver), true),
        ("POST", STATUS, status(approver, "active"), true),
        ("POST", STATUS, status(stopped, "active"), true),
        ("POST", USERS, new("reviewer"), true),
        ("POST", USERS, new("super_admin"), true),
        ("POST", CHANGE_ROLE, role(&plain, " Reviewer"), true),
        ("POST", CHANGE_ROLE, role(&admin, "super_admin"), true),
        ("POST", CHANGE_ROLE, list(role(&admin, "reviewer"), &plain), true),
        ("POST", STATUS, status(&reviewer, "active"), true),
        ("POST", STATUS, list(status(&plain, "active"), &reviewer), true),
        ("POST", RESET, user(&reviewer), true),
        ("POST", STATUS, status(approver, "deactivated"), false),
        ("POST", STATUS, list(status(approver, " Deactivated"), &admin), false),
        ("POST", DELETE_USER, user(&admin), false),
        ("POST", USERS, new("pm"), false),
        ("POST", CHANGE_ROLE, role(&plain, "pm"), false),
        ("POST", CHANGE_ROLE, role(&admin, "reviewer"), false),
        ("POST", STATUS, status(&plain, "active"), false),
        ("POST", RESET, user(&plain), false),
        ("DELETE", &agency, Value::Null, false),
        ("POST", "/api/admin/gemini-config", json!({"temperature": 1}), false),
        ("POST", "/api/auth-client/factors/totp", Value::Null, false),
    ] {
        assert_eq!(waits(asker, method, path, body.clone()).await, is_covered, "{method} {path} {body}");
    }
}

#[tokio::test]
async fn where_anyone_may_ask_every_new_account_is_covered() {
    let team = Team::start().await;
    team.world.set(json!({"customActions": {ACTION: {"permission": null, "summary": "Delete {target}"}}})).await;
    team.rule(&[ACTION], 1).await;
    assert!(waits(&team.asker, "POST", USERS, json!({"email": "new@example.com", "role": "user"})).await);
}

#[tokio::test]
async fn where_two_rules_hold_both_must_be_met() {
    let team = Team::start().await;
    let Team { world, asker, approvers: [guardian, target, both] } = &team;
    let clerk = world.member("reviewer").await;
    let mut change = team.rules(&[], 1);
    change["approvalRules"]["delete_user"] = json!({"approvers": [clerk.id, both.id], "required": 1, "hours": 2});
    asker.sudo().await.post(SETTINGS, change).await.is(200);
    for first in [&clerk, guardian] {
        let id = team.ask(DELETE_USER, &user(target)).await;
        assert_eq!(team.request(&id).await["required"], 1);
        let voted = first.vote(&id, "approve").await.is(200);
        assert_eq!((&voted["status"], &voted["required"]), (&json!("pending"), &json!(2)));
        world.clock.advance(2 * HOUR);
    }
    let id = team.ask(DELETE_USER, &user(target)).await;
    assert_eq!(both.vote(&id, "approve").await.text("status"), "approved");
    delete(&asker.sudo().await, target).await.is(200);
}

#[tokio::test]
async fn a_stolen_approver_is_stopped_at_once_and_all_are_told() {
    let team = Team::ruling(&[ACTION], 2).await;
    let Team { asker, approvers: [stolen, second, third], .. } = &team;
    let id = team.ask(CONSUME, &project()).await;
    stolen.vote(&id, "approve").await.is(200);
    asker.sudo().await.post(STATUS, status(stolen, "deactivated")).await.is(200);
    for member in &team.approvers {
        let [notice] = &mail(member, "all approvers").await[..] else { panic!("one notice was expected") };
        assert!(notice.contains(&stolen.email) && notice.contains(&asker.email), "{notice}");
    }
    second.vote(&id, "approve").await.refused(409, "request_closed");
    let id = team.ask(CONSUME, &project()).await;
    assert_eq!(second.vote(&id, "approve").await.text("status"), "pending");

    third.sudo().await.post("/api/auth-client/critical-action", json!({"type": "suspend_account"})).await.is(200);
    assert_eq!(mail(second, "all approvers").await.len(), 2);
    assert_eq!(waiting(&asker.sudo().await.post(CONSUME, project()).await), id);
}

#[tokio::test]
async fn a_rule_of_its_own_holds_for_deactivating_an_approver_too() {
    let team = Team::ruling(&["set_user_status"], 1).await;
    team.carry(STATUS, status(&team.approvers[2], "deactivated")).await.is(200);
    assert_eq!(mail(&team.approvers[1], "all approvers").await.len(), 1);
}

#[tokio::test]
async fn an_approver_keeps_their_account_and_their_last_factor() {
    let team = Team::ruling(&[], 1).await;
    let member = &team.approvers[0];
    let passkey = format!("{FACTORS}/{}", member.list(FACTORS).await[0]["id"].as_str().unwrap());
    says(&member.sudo().await.send("DELETE", &passkey, Value::Null).await, 409, "conflict", "last factor");
    says(&member.sudo().await.post("/api/auth-client/delete-account", json!({})).await, 409, "conflict", "An approver");
    App::enrol(&team.world, &member.sudo().await).await;
    member.sudo().await.send("DELETE", &passkey, Value::Null).await.is(200);
    assert_eq!(
        team.asker.get(&format!("{USERS}/{}?with=factors", member.id)).await.is(200)["factors"],
        json!(["totp", "recovery_code"])
    );
    assert_eq!(member.get("/auth/me").await.is(200)["isApprover"], true);
}
