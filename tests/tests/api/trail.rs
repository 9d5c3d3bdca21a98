//! What the trail keeps.

pub(crate) mod erase;
mod refusals;
mod retention;
mod stories;

use std::io::Write;

use countersign_tests::factors::{App, Passkey};

use crate::prelude::*;

#[tokio::test]
async fn every_guarded_actions_record_keeps_the_summary_that_was_shown() {
    let world = World::start().await;
    // Last, because one of them switches codes off.
    let mut cases = cases();
    cases.sort_by_key(|case| case.action == "update_settings");
    for case in cases {
        let caller = world.person(case.role).await;
        let staged = case.stage(&world, &caller).await;
        let challenge = staged.send(&caller).await.refused(401, "reauth_required")["challenge"].take();
        assert!(staged.send(&caller.sudo().await).await.status < 300, "{}", case.route);
        let event = if case.action == "change_role" { "auth.role.changed" } else { &format!("action.{}", case.action) };
        let record = world.audit(event).await.pop().unwrap();
        assert_eq!([&record["actorId"], &record["summary"]], [&json!(caller.id), &challenge["summary"]]);
    }
}

#[tokio::test]
async fn a_summary_is_kept_from_a_reader_who_may_not_see_a_param() {
    let mut policy: Value = serde_json::from_str(include_str!("../../../shared/policy.json")).unwrap();
    policy["roles"]["auditor"] = json!({"inherits": ["user"], "permissions": ["audit:view"]});
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(policy.to_string().as_bytes()).unwrap();
    let world = World::with(&[("POLICY_FILE", file.path().to_str().unwrap())]).await;
    world.set(json!({"customActions": {"price": {"permission": null, "summary": "Set {margin}{city}"}}})).await;
    let (admin, auditor) = (world.person("admin").await, world.person("auditor").await);
    for params in [json!({"margin": "nine percent"}), json!({"city": "Oslo"})] {
        admin.sudo().await.post(CONSUME, json!({"action": "price", "params": params})).await.is(200);
    }
    let path = format!("{AUDIT}?event=action.price");
    assert!(admin.list(&path).await[1]["summary"].as_str().unwrap().contains("nine percent"));
    let seen = auditor.list(&path).await;
    assert!(seen[0]["summary"].as_str().unwrap().contains("Oslo") && seen[1]["summary"].is_null(), "{seen:?}");
    assert!(!json!(auditor.list(AUDIT).await).to_string().contains("nine percent"));
}

#[tokio::test]
async fn an_edit_records_only_what_changed() {
    let world = World::start().await;
    let admin = world.account(json!({"role": "admin", "name": "Ann"})).await;
    let agency = format!("/api/admin/agencies/{}/details", world.agency(&admin, &admin).await);
    for (path, name) in [(format!("/api/admin/users/{}", admin.id), "Ann"), (agency, "North Studio")] {
        let first = json!({"attributes": {"city": "Oslo", "tags": ["a"], "floor": 2}});
        admin.send("PATCH", &path, first).await.is(200);
        for (changes, old, new) in [
            (
                json!({"name": name, "attributes": {"city": "Bergen", "tags": ["a"], "floor": null, "vip": true}}),
                json!({"attributes": {"city": "Oslo", "floor": 2}}),
                json!({"attributes": {"city": "Bergen", "vip": true}}),
            ),
            (json!({"name": "New", "attributes": {"vip": true}}), json!({"name": name}), json!({"name": "New"})),
        ] {
            admin.send("PATCH", &path, changes.clone()).await.is(200);
            let record = world.last_audit().await;
            assert_eq!(record["details"], json!({"old": old, "new": new}));
            admin.send("PATCH", &path, changes).await.is(200);
            assert_eq!(world.last_audit().await, record, "the same edit again changes nothing");
        }
    }
}

#[tokio::test]
async fn a_confirmation_names_the_token_that_began_it() {
    let world = World::start().await;
    let [ann, bob, cy] = [world.person("user").await, world.person("user").await, world.person("user").await];
    App::enrol(&world, &ann.sudo().await).await;
    Passkey::enrol(&world, &bob.sudo().await).await;
    let change = json!({"currentEmail": cy.email, "password": PASSWORD, "newEmail": "new@example.com"});
    cy.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
    let code = json!({"code": world.code("new@example.com").await});
    cy.post("/api/auth-client/change-email/confirm", code).await.is(200);

    let proofs = world.audit("REAUTH_SUCCESS").await;
    let confirmations = [world.audit("auth.factor.added").await, world.audit("auth.email.changed").await].concat();
    assert_eq!(column(&confirmations, "tokenId"), column(&proofs, "tokenId"));
    assert!(proofs.len() == 3 && confirmations.iter().all(|record| record["details"]["method"] == "password"));
}

#[tokio::test]
async fn a_deletion_keeps_the_attributes() {
    let world = World::start().await;
    let (admin, sam, attributes) = (world.person("admin").await, world.person("user").await, json!({"city": "Oslo"}));
    let agency = format!("/api/admin/agencies/{}", world.agency(&admin, &admin).await);
    admin.send("PATCH", &format!("{agency}/details"), json!({"attributes": attributes})).await.is(200);
    edit(&sam, &sam, json!({"attributes": attributes})).await;
    admin.sudo().await.send("DELETE", &agency, Value::Null).await.is(200);
    delete(&admin.sudo().await, &sam).await.is(200);
    for event in ["action.delete_agency", "action.delete_user"] {
        assert_eq!(world.audit(event).await[0]["details"]["attributes"], attributes, "{event}");
    }
}

#[tokio::test]
async fn a_custom_actions_records_are_found_in_its_own_letter_case() {
    let world = World::start().await;
    let action = json!({"permission": null, "summary": "Pay"});
    world.set(json!({"customActions": {"sendPayout": action, "send_refund": action}})).await;
    let admin = world.person("admin").await;
    for action in ["sendPayout", "send_refund"] {
        admin.sudo().await.post(CONSUME, json!({"action": action})).await.is(200);
    }
    for (query, actions) in [
        ("event=action.sendPayout", &["sendPayout"][..]),
        ("event=ACTION.sendPayout", &["sendPayout"]),
        ("action=sendPayout", &["sendPayout"]),
        ("event=action.sendPayout,+Action.Send_Refund", &["send_refund", "sendPayout"]),
        (&format!("actor={}&without=reauth_success,auth.login.success,action.sendPayout", admin.id), &["send_refund"]),
    ] {
        assert_eq!(column(&admin.list(&format!("{AUDIT}?{query}")).await, "action"), actions, "{query}");
    }
    assert_eq!(column(&admin.list("/api/admin/actions").await, "name"), ["sendPayout", "send_refund"]);
    for (query, cause) in [("event=a,b,c,d,e,f,g,h,i", "`event`"), ("without=a,,b", "`without`"), ("with=x", "`with`")]
    {
        admin.get(&format!("{AUDIT}?{query}")).await.invalid(cause);
    }
}

#[tokio::test]
async fn a_bound_covers_the_whole_unit_in_which_it_is_written() {
    use countersign::internal::base::{Clock, Timestamp};
    let clock = Clock::stopped(Timestamp::parse("2090-01-01T12:00:35.335Z").unwrap());
    let world = World::on(countersign_cli::local::Database::in_memory().await.unwrap(), clock, &[]).await;
    let admin = world.person("admin").await;
    let finds = async |bound: String| !admin.list(&format!("{AUDIT}?{bound}")).await.is_empty();
    for time in ["12:00:35Z", "12:00:35.3Z", "12:00:35.33Z", "12:00:35.335999Z", "13:00:35%2B01:00", "12:00Z"] {
        assert!(finds(format!("from=2090-01-01T{time}&to=2090-01-01T{time}")).await, "{time}");
    }
    for time in ["12:00:34Z", "12:00:35.2Z", "12:00:35.334Z", "11:59Z"] {
        assert!(!finds(format!("to=2090-01-01T{time}")).await, "{time}");
    }
}
