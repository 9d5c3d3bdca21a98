//! "Who deleted this customer, when, and who agreed?"

use countersign_tests::team::Team;

use crate::prelude::*;

#[tokio::test]
async fn one_record_says_who_did_what_to_whom_and_who_agreed() {
    let team = Team::ruling(&["delete_user"], 2).await;
    let (world, [ann, bob, _]) = (&team.world, &team.approvers);
    let sam = world.account(json!({"email": "sam@example.com", "name": "Sam Rivera", "role": "user"})).await;
    let asking = team.asker.sudo().await.with("x-approval-reason", "They%20asked");
    let id = countersign_tests::team::waiting(&delete(&asking, &sam).await);
    team.approve(&id).await;
    delete(&team.asker.sudo().await, &sam).await.is(200);

    let found = ann.list(&format!("{AUDIT}?event=action.delete_user&person={}&with=names", sam.id)).await;
    let [record] = &found[..] else { panic!("{found:?}") };
    let (details, names) = (&record["details"], &record["names"]);
    assert_eq!(record["summary"], "Delete the user sam@example.com");
    assert_eq!([&details["requestId"], &details["reason"], &details["method"]], [&id, "They asked", "password"]);
    assert_eq!(column(details["approvedBy"].as_array().unwrap(), "id"), [&ann.id, &bob.id]);
    assert_eq!([&names[&team.asker.id]["email"], &names[&bob.id]["email"]], [&team.asker.email, &bob.email]);
    let person = json!({"id": sam.id, "email": sam.email, "name": "Sam Rivera", "deleted": true, "erased": false});
    assert_eq!(names[&sam.id], person);
}

async fn story(reader: &Person, record: &Value) -> Vec<Value> {
    let mut records = reader.list(&format!("{AUDIT}?limit=2&related={}", record["id"].as_str().unwrap())).await;
    records.reverse();
    records
}

#[tokio::test]
async fn related_records_are_the_tries_and_the_proof_and_no_other_actions() {
    let world = World::start().await;
    let (admin, sam, kim) = (world.person("admin").await, world.person("user").await, world.person("user").await);
    for user in [&kim, &sam] {
        let intent = intent_of(&delete(&admin, user).await.body);
        let mut wrong = intent.clone();
        wrong["password"] = json!("not the password");
        admin.confirm(wrong).await.is(401);
        delete(&admin.holding(&admin.token_for(intent).await), user).await.is(200);
    }
    let records = story(&admin, &world.last_audit().await).await;
    assert_eq!(column(&records, "event"), ["REAUTH_REQUIRED", "REAUTH_FAILED", "REAUTH_SUCCESS", "action.delete_user"]);
    assert_eq!(column(&records, "targetId"), [&sam.id; 4]);
    admin.get(&format!("{AUDIT}?related=aud_unknown")).await.refused(404, "not_found");
}

#[tokio::test]
async fn a_requests_records_belong_together_however_long_it_waited() {
    let team = Team::ruling(&["delete_user"], 2).await;
    let (world, asker) = (&team.world, &team.asker);
    let (sam, kim) = (world.person("user").await, world.person("user").await);
    let id = team.ask(DELETE_USER, &json!({"userId": sam.id})).await;
    let other = team.ask(DELETE_USER, &json!({"userId": kim.id})).await;
    world.clock.advance(20 * 60 * 60);
    team.approve(&other).await;
    team.approve(&id).await;
    delete(&asker.sudo().await, &sam).await.is(200);

    let (first, last) = (world.audit("request.created").await.remove(0), world.last_audit().await);
    for start in [first, last] {
        let mut records = story(asker, &start).await;
        assert!(!json!(records).to_string().contains(&other));
        records.retain(|record| !record["event"].as_str().unwrap().to_lowercase().contains("reauth"));
        let vote = "action.approve_request";
        assert_eq!(
            column(&records, "event"),
            ["request.created", vote, vote, "request.approved", "action.delete_user"]
        );
    }
}

#[tokio::test]
async fn a_persons_history_is_what_they_did_and_what_was_done_to_them_each_once() {
    let world = World::start().await;
    let (admin, sam, kim) = (world.person("admin").await, world.person("pm").await, world.person("user").await);
    edit(&sam, &sam, json!({"name": "Sam"})).await;
    edit(&admin, &kim, json!({"name": "Kim"})).await;
    world.agency(&sam, &sam).await;
    delete(&admin.sudo().await, &kim).await.is(200);
    edit(&admin, &sam, json!({"name": "Samuel"})).await;
    let history = admin.list(&format!("{AUDIT}?limit=1&person={}", sam.id)).await;
    assert_eq!(
        column(&history, "event"),
        ["user.updated", "agency.created", "user.updated", "auth.login.success", "operator.create_user"]
    );
}
