//! Robots, and applications whose actions have a rule.

use countersign_tests::app::asking;

use super::*;

fn robots_key(name: &str) -> Value {
    json!({"name": name, "kind": "robot", "actions": [ACTION]})
}

#[tokio::test]
async fn a_robot_asks_only_for_itself_and_only_where_there_is_a_rule() {
    let team = Team::start().await;
    let (robot, shop) = (team.robot().await, team.world.key(json!({})).await);
    says(&robot.api.post(GUARD, project()).await, 403, "forbidden", "has no rule");
    for (field, value) in
        [("user", json!({"id": 1})), ("session", json!("one")), ("returnUrl", json!("https://example.com"))]
    {
        robot.api.post(GUARD, json!({"action": ACTION, field: value})).await.invalid(field);
    }
    shop.api.post(GUARD, project()).await.invalid("`user` is required");
    for (method, route) in
        [("PUT", "/api/app/users/1"), ("DELETE", "/api/app/users/1"), ("POST", "/api/app/users/1/link")]
    {
        robot.api.send(method, route, json!({"email": "kim@example.com"})).await.refused(403, "forbidden");
    }
    team.rule(&[ACTION], 1).await;
    let asked = robot.api.post(GUARD, project()).await;
    let (id, request) = (waiting(&asked), &asked.body["request"]);
    assert_eq!(request["requester"], json!({"kind": "robot", "name": "Deploy job", "keyId": robot.key_id}));
    assert!(request.get("url").is_none() && !asked.header("retry-after").is_empty());
    for verb in ["approve", "reject"] {
        robot.api.post(&path(&id, verb), Value::Null).await.refused(401, "unauthorized");
    }
    shop.api.get(&path(&id, "")).await.refused(404, "not_found");
    team.approve(&id).await;
    assert_eq!(robot.api.get(&path(&id, "")).await.text("status"), "approved");
    assert!(robot.api.post(GUARD, project()).await.is(200)["user"].is_null());
    assert_eq!(team.world.audit(SPENT).await[0]["details"]["robot"], "Deploy job");
}

#[tokio::test]
async fn one_name_has_one_kind_while_it_has_a_key() {
    let team = Team::start().await;
    let (Team { world, asker, .. }, shop) = (&team, team.world.key(json!({})).await);
    says(&asker.post(KEYS, robots_key(" SHOP")).await, 409, "conflict", "another `kind`");
    let mut with_origins = robots_key("Job");
    with_origins["returnOrigins"] = json!(["https://example.com"]);
    asker.post(KEYS, with_origins).await.invalid("`returnOrigins`");
    let kim = shop.open(json!({})).await;
    world.revoke(&shop).await;
    let robot = Backend::of(&world.api, &asker.sudo().await.post(KEYS, robots_key("Shop")).await);
    robot.api.get(&kim.request("")).await.refused(404, "not_found");

    let apps = json!({"name": "Job", "kind": "app", "actions": [ACTION]});
    let (first, second) = (asker.sudo().await, asker.sudo().await);
    let late = world.proxy.pause("KEY").between(first.post(KEYS, apps), second.post(KEYS, robots_key("Job"))).await;
    late.refused(409, "conflict");
}

#[tokio::test]
async fn a_key_of_the_same_name_finishes_a_request_unless_its_own_is_revoked() {
    let team = Team::start().await;
    let (old, new) = (team.robot().await, team.robot().await);
    team.rule(&[ACTION], 1).await;
    team.approve(&waiting(&old.api.post(GUARD, project()).await)).await;
    new.api.post(GUARD, project()).await.is(200);
    let id = waiting(&old.api.post(GUARD, project()).await);
    team.approve(&id).await;
    let revocation = format!("{KEYS}/{}", old.key_id);
    team.approve(&waiting(&team.asker.sudo().await.send("DELETE", &revocation, Value::Null).await)).await;
    team.asker.sudo().await.send("DELETE", &revocation, Value::Null).await.is(200);
    assert_ne!(waiting(&new.api.post(GUARD, project()).await), id);
    assert_eq!(new.api.get(&path(&id, "")).await.text("cause"), "key_revoked");
}

#[tokio::test]
async fn a_robot_is_told_of_a_rejection_until_it_would_have_expired() {
    let team = Team::start().await;
    let robot = team.robot().await;
    team.rule(&[ACTION], 1).await;
    let id = waiting(&robot.api.post(GUARD, project()).await);
    team.approvers[0].vote(&id, "reject").await.is(200);
    team.world.clock.advance(24 * HOUR - 1);
    robot.api.post(GUARD, project()).await.refused(403, "approval_rejected");
    team.world.clock.advance(1);
    assert_ne!(waiting(&robot.api.post(GUARD, project()).await), id);
}

#[tokio::test]
async fn an_applications_request_reaches_approvers_only_after_its_user() {
    let team = Team::start().await;
    let (Team { world, approvers: [member, ..], .. }, shop) = (&team, team.world.key(json!({})).await);
    team.rule(&[ACTION], 1).await;
    let kim = shop.open(json!({"reason": "Unused"})).await;
    let id = kim.request_id();
    assert!(mail(member, "needs your approval").await.is_empty() && member.list("/api/requests").await.is_empty());
    member.ready_to_vote(id).await.post(&path(id, "approve"), Value::Null).await.refused(403, "forbidden");
    member.get(&path(id, "")).await.refused(404, "not_found");

    world.clock.advance(599);
    let confirmed = kim.approve(&kim.token().await).await.is(200);
    assert_eq!([&confirmed["status"], &confirmed["waitingFor"]], ["pending", "approvers"]);
    assert_eq!(confirmed["approvers"][0].as_object().unwrap().keys().collect::<Vec<_>>(), ["name"]);
    kim.approve(&kim.token().await).await.refused(409, "conflict");
    world.clock.advance(23 * HOUR);
    assert!(shop.ask(json!({})).await.is(403)["request"]["url"].as_str().unwrap().ends_with(&kim.access_token));
    member.vote_as(&member.at_the_page(id).await, id, "approve").await.is(200);
    let told = mail(&kim, "has been decided").await;
    assert!(told.len() == 1 && told[0].contains("was approved") && !told[0].contains(&member.email), "{told:?}");
    world.clock.advance(HOUR - 1);
    shop.ask(json!({})).await.is(200);

    let kim = shop.open(json!({})).await;
    world.clock.advance(600);
    assert_eq!(shop.status_of(&kim).await, "expired");
    assert_eq!(mail(member, "has been decided").await.len(), 1);
}

#[tokio::test]
async fn an_approval_from_before_a_rule_does_not_do_under_it() {
    let team = Team::start().await;
    let shop = team.world.key(json!({})).await;
    let kim = shop.approved(json!({})).await;
    team.rule(&[ACTION], 1).await;
    assert_ne!(waiting(&shop.api.post(GUARD, asking(json!({}))).await), kim.request_id());
    assert_eq!(shop.api.get(&kim.request("")).await.text("cause"), "rule_changed");
}
