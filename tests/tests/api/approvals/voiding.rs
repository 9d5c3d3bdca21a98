//! What makes an approval void, and what does not.

use super::*;

const PASSWORD_CHANGE: &str = "/api/auth-client/change-password";
const GEMINI: &str = "/api/admin/gemini-config";

/// The next try must make a new request, and the old one must say why it ended.
async fn assert_void(team: &Team, asker: &Person, (route, body): (&str, &Value), id: &str, ending: &str) {
    assert_ne!(waiting(&asker.sudo().await.post(route, body.clone()).await), id, "{ending}");
    let old = asker.get(&path(id, "")).await.is(200);
    assert_eq!(old["cause"].as_str().or(old["status"].as_str()), Some(ending));
    assert_eq!(
        story(team, id)
            .await
            .iter()
            .filter(|event| matches!(event.as_str(), "request.cancelled" | "request.expired"))
            .count(),
        1
    );
}

#[tokio::test]
async fn approvers_have_the_rules_hours_and_the_asker_then_one() {
    let team = Team::start().await;
    let Team { world, asker, approvers } = &team;
    let mut change = team.rules(&[ACTION], 1);
    change["approvalRules"][ACTION]["hours"] = json!(3);
    asker.sudo().await.post(SETTINGS, change).await.is(200);
    let id = team.ask(CONSUME, &project()).await;
    world.clock.advance(3 * HOUR - 1);
    let ready = approvers[0].ready_to_vote(&id).await;
    world.clock.advance(1);
    ready.post(&path(&id, "approve"), Value::Null).await.refused(409, "request_closed");

    let id = team.ask(CONSUME, &project()).await;
    world.clock.advance(3 * HOUR - 1);
    team.approve(&id).await;
    world.clock.advance(HOUR - 1);
    asker.sudo().await.post(CONSUME, project()).await.is(200);
    let id = team.approved(CONSUME, &project()).await;
    world.clock.advance(HOUR);
    assert_void(&team, asker, (CONSUME, &project()), &id, "expired").await;
}

#[tokio::test]
async fn the_longest_wait_outlasts_no_item_that_it_needs() {
    let team = Team::start().await;
    let shop = team.world.key(json!({})).await;
    let mut change = team.rules(&[ACTION], 1);
    change["approvalRules"][ACTION]["hours"] = json!(168);
    team.asker.sudo().await.post(SETTINGS, change).await.is(200);
    team.approvers[0].at_the_page(shop.approved(json!({})).await.request_id()).await;
    let items = [team.world.items("TICKET").await, team.world.items("REQUEST").await].concat();
    let end = team.world.clock.now().plus(169 * HOUR + 600).seconds();
    assert!(
        items.len() == 5 && items.iter().all(|item| item["ttl"]["N"].as_str().unwrap().parse::<i64>().unwrap() > end)
    );
}

#[tokio::test]
async fn a_change_to_the_asker_a_voter_or_the_rule_voids_it() {
    for (how, cause) in [
        ("asker's password", "account_changed"),
        ("asker's role", "account_changed"),
        ("voter's password", "voter_changed"),
        ("voter's factors", "voter_changed"),
        ("voter's status", "voter_changed"),
        ("voter's role", "voter_changed"),
        ("rule", "rule_changed"),
        ("rule, and back", "rule_changed"),
    ] {
        let team = Team::start().await;
        let (Team { world, approvers: [_, _, voter], .. }, mut asker) = (&team, team.world.person("super_admin").await);
        team.rule(&[ACTION], 1).await;
        let id = waiting(&asker.sudo().await.post(CONSUME, project()).await);
        voter.vote(&id, "approve").await.is(200);
        let password = json!({"currentPassword": PASSWORD, "newPassword": PASSWORD});
        match how {
            "asker's password" => drop(asker.sudo().await.post(PASSWORD_CHANGE, password).await.is(200)),
            "asker's role" => {
                team.asker.sudo().await.post(CHANGE_ROLE, role(&asker, "admin")).await.is(200);
                asker = again(&asker).await;
            }
            "voter's password" => drop(voter.sudo().await.post(PASSWORD_CHANGE, password).await.is(200)),
            "voter's factors" => drop(App::enrol(world, &voter.sudo().await).await),
            "voter's status" => drop(team.asker.sudo().await.post(STATUS, status(voter, "deactivated")).await.is(200)),
            "voter's role" => drop(team.carry(CHANGE_ROLE, role(voter, "pm")).await.is(200)),
            "rule" => drop(team.carry(SETTINGS, team.rules(&[ACTION], 2)).await.is(200)),
            _ => {
                clear_rules(&team).await;
                team.rule(&[ACTION], 1).await;
            }
        }
        assert_void(&team, &asker, (CONSUME, &project()), &id, cause).await;
        assert!(world.audit(SPENT).await.is_empty(), "{how}");
    }
}

#[tokio::test]
async fn a_change_to_the_target_or_to_what_is_replaced_voids_it_but_a_name_does_not() {
    let team = Team::start().await;
    let Team { world, asker, .. } = &team;
    let summary = json!({"permission": null, "summary": "Move {target:agency} to {to:user}"});
    world.set(json!({"customActions": {ACTION: summary}})).await;
    let (sam, heir, robot) = (world.person("user").await, world.passwordless("user").await, team.robot().await);
    let (agency, other) = (world.agency(asker, asker).await, world.person("super_admin").await);
    team.rule(&["delete_user", "gemini_config", ACTION], 1).await;

    let (doomed, listed) = (user(&sam), json!({"userIds": [sam.id, heir.id]}));
    let ids = [team.approved(DELETE_USER, &doomed).await, team.approved(DELETE_USER, &listed).await];
    let change = json!({"currentEmail": sam.email, "password": PASSWORD, "newEmail": "moved@example.com"});
    sam.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
    sam.post("/api/auth-client/change-email/confirm", json!({"code": world.code("moved@example.com").await}))
        .await
        .is(200);
    for (body, id) in [&doomed, &listed].into_iter().zip(&ids) {
        assert_void(&team, asker, (DELETE_USER, body), id, "target_changed").await;
    }
    let id = waiting(&asker.post(DELETE_USER, doomed.clone()).await);
    team.approve(&id).await;
    other.sudo().await.post(CHANGE_ROLE, role(&sam, "tech")).await.is(200);
    assert_void(&team, asker, (DELETE_USER, &doomed), &id, "target_changed").await;

    let moving = json!({"action": ACTION, "target": agency, "params": {"to": heir.id}});
    let (id, robots) = (team.approved(CONSUME, &moving).await, waiting(&robot.api.post(GUARD, moving.clone()).await));
    team.approve(&robots).await;
    asker
        .sudo()
        .await
        .send("PATCH", &format!("/api/admin/agencies/{agency}"), json!({"newOwnerId": other.id}))
        .await
        .is(200);
    assert_void(&team, asker, (CONSUME, &moving), &id, "target_changed").await;
    assert_ne!(waiting(&robot.api.post(GUARD, moving.clone()).await), robots);

    let warmer = json!({"temperature": 1});
    let id = team.approved(GEMINI, &warmer).await;
    team.carry(GEMINI, json!({"temperature": 0.5})).await.is(200);
    assert_void(&team, asker, (GEMINI, &warmer), &id, "target_changed").await;

    // Now each is approved afresh, and only what was not shown changes.
    let (mut robots, renamed) = (moving.clone(), json!({"name": "Renamed", "attributes": {"city": "Oslo"}}));
    robots["requestId"] = json!(waiting(&robot.api.post(GUARD, moving.clone()).await));
    team.approve(robots["requestId"].as_str().unwrap()).await;
    let calls = [(GEMINI, warmer), (CONSUME, moving), (DELETE_USER, doomed)];
    for (route, body) in &calls {
        team.approve(&waiting(&asker.post(route, body.clone()).await)).await;
    }
    let people = [&sam, &heir, asker, &team.approvers[0]].map(|person| format!("{USERS}/{}", person.id));
    for route in people.into_iter().chain([format!("/api/admin/agencies/{agency}/details")]) {
        other.send("PATCH", &route, renamed.clone()).await.is(200);
    }
    team.carry(GEMINI, json!({"model": "gemini-2.5-pro"})).await.is(200);
    robot.api.post(GUARD, robots).await.is(200);
    for (route, body) in calls {
        asker.sudo().await.post(route, body).await.is(200);
    }
}

#[tokio::test]
async fn a_secret_cannot_be_swapped_after_the_vote_and_is_stored_nowhere() {
    let team = Team::ruling(&["gemini_config"], 1).await;
    let key = |text: &str| json!({"apiKey": text});
    let id = team.approved(GEMINI, &key("the-approved-key-1111")).await;
    assert_ne!(team.ask(GEMINI, &key("a-swapped-in-key-2222")).await, id);
    let everything =
        json!([team.world.dump().await, team.world.lines(), team.approvers[0].mail_to(&team.approvers[0].email).await]);
    assert!(!everything.to_string().contains("-key-"));
    assert_eq!(team.asker.sudo().await.post(GEMINI, key(" the-approved-key-1111\n")).await.text("apiKeyLast4"), "1111");
}

#[tokio::test]
async fn an_approval_under_one_rule_does_not_do_once_its_target_is_an_approver() {
    let team = Team::start().await;
    let newcomer = team.world.member("reviewer").await;
    team.rule(&["delete_user"], 1).await;
    let id = team.approved(DELETE_USER, &user(&newcomer)).await;
    let mut change = team.rules(&["delete_user"], 1);
    change["approvalRules"][ACTION] = json!({"approvers": [newcomer.id, team.approvers[0].id], "required": 1});
    team.carry(SETTINGS, change).await.is(200);
    assert_void(&team, &team.asker, (DELETE_USER, &user(&newcomer)), &id, "rule_changed").await;
}
