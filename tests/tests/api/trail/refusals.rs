//! A guarded action that is refused with 403 is recorded.

use countersign_tests::app::ACTION;
use countersign_tests::team::Team;

use crate::prelude::*;

const REFUSED: &str = "guard.refused";

#[tokio::test]
async fn on_every_route_that_a_role_may_not_take() {
    let world = World::start().await;
    let user = world.person("user").await;
    for (count, case) in session_cases().into_iter().filter(|case| case.role != "user").enumerate() {
        let refusal = case.stage(&world, &user).await.send(&user).await.refused(403, "forbidden");
        let records = world.audit(REFUSED).await;
        assert_eq!(records.len(), count + 1, "{}", case.route);
        assert_eq!([&records[count]["actorId"], &records[count]["action"]], [&*user.id, case.action]);
        assert_eq!(records[count]["details"], json!({"error": "forbidden", "message": refusal["message"]}));
    }
}

#[tokio::test]
async fn with_its_target_or_its_list() {
    let world = World::start().await;
    let (admin, owner) = (world.person("admin").await, world.person("super_admin").await);
    delete(&admin.sudo().await, &owner).await.refused(403, "forbidden");
    admin.post(DELETE_USER, json!({"userIds": [owner.id]})).await.refused(403, "forbidden");
    let records = admin.list(&format!("{AUDIT}?event={REFUSED}")).await;
    assert_eq!([&records[1]["targetType"], &records[1]["targetId"]], ["user", &owner.id]);
    assert_eq!(records[0]["details"]["userIds"], json!([owner.id]));
}

#[tokio::test]
async fn when_a_key_asks() {
    let team = Team::start().await;
    let (robot, world) = (team.robot().await, &team.world);
    let asking = json!({"action": ACTION, "target": "prj_1"});
    robot.api.post("/api/guard", asking.clone()).await.refused(403, "forbidden");
    team.rule(&[ACTION], 1).await;
    let request = robot.api.post("/api/guard", asking.clone()).await.refused(403, "approval_required");
    team.approvers[0].vote(request["request"]["id"].as_str().unwrap(), "reject").await.is(200);
    robot.api.post("/api/guard", asking).await.refused(403, "approval_rejected");

    let records = world.audit(REFUSED).await;
    let details = Vec::from_iter(records.iter().map(|record| record["details"].clone()));
    assert_eq!(column(&details, "error"), ["forbidden", "approval_rejected"]);
    assert_eq!((column(&details, "robot"), column(&records, "targetId")), (vec!["Deploy job"; 2], vec!["prj_1"; 2]));
}

#[tokio::test]
async fn but_no_other_refusal_is_and_a_failure_to_record_changes_no_answer() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    delete(&world.api, &user).await.refused(401, "unauthorized");
    delete(&admin, &admin).await.refused(409, "self_action");
    delete(&admin.holding("unknown"), &user).await.refused(403, "reauth_token_invalid");
    world.proxy.fail("TransactWriteItems", "AUDIT", 1, Fault::Error(400, "AccessDeniedException"));
    delete(&user, &admin).await.refused(403, "forbidden");
    assert_eq!(world.audit(REFUSED).await, [] as [Value; 0]);
}
