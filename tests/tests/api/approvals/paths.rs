//! Every action that can have a rule, down every path, with too few votes and then with enough.

use countersign_functions::BUILT_IN;
use countersign_tests::app::asking;
use countersign_tests::guarded::{Case, Staged};

use super::*;

/// Each route of an admin action, again with a list where it takes one, and `consume`.
fn ruled_cases() -> Vec<Case> {
    let is_self_service =
        |case: &Case| BUILT_IN.iter().any(|known| known.name == case.action && known.permission.is_none());
    let mut cases = Vec::from_iter(cases().into_iter().filter(|case| !is_self_service(case)));
    for mut case in cases
        .clone()
        .into_iter()
        .filter(|case| matches!(case.action, "delete_user" | "change_role" | "set_user_status"))
    {
        case.body["userIds"] = json!([case.body.as_object_mut().unwrap().remove("userId")]);
        cases.push(case);
    }
    cases
}

async fn check(case: &Case) {
    let team = Team::start().await;
    let (Team { world, asker, approvers }, about) = (&team, format!("{} {} {}", case.method, case.route, case.body));
    let staged = case.stage(world, asker).await;
    team.rule(&[case.action], 2).await;
    let (before, records) = (team.data().await, world.audit(&case.event()).await.len());
    let untouched = async |step: &str| {
        assert_eq!(team.data().await, before, "{about}: {step}");
        assert_eq!(world.audit(&case.event()).await.len(), records, "{about}: {step}");
    };

    let challenge = staged.send(asker).await.refused(401, "reauth_required")["challenge"].take();
    assert_eq!([&challenge["approval"]["status"], &challenge["approval"]["required"]], [&json!("needed"), &json!(2)]);
    let sudo = asker.sudo().await;
    let id = waiting(&staged.send(&sudo).await);
    assert_eq!(staged.send(&sudo).await.body["error"], "reauth_token_used", "{about}");
    let request = team.request(&id).await;
    for part in ["action", "target", "params", "summary", "details", "destructive"] {
        assert_eq!(request[part], challenge[part], "{about}: {part}");
    }
    untouched("asked").await;

    let kept = asker.sudo().await;
    assert_eq!(approvers[0].vote(&id, "approve").await.text("status"), "pending");
    for api in [&asker.api, &kept] {
        assert_eq!(waiting(&staged.send(api).await), id);
    }
    untouched("one vote of two").await;

    assert_eq!(approvers[1].vote(&id, "approve").await.text("status"), "approved");
    let challenge = staged.send(asker).await.refused(401, "reauth_required")["challenge"].take();
    assert_eq!(challenge["approval"]["requestId"], id);
    not_for_another(&team, &staged).await;
    assert!(world.audit(&case.event()).await.len() == records, "{about}: approved, and not finished");

    let done = staged.send(&kept).await;
    assert!(done.status < 300, "{about}: {done:?}");
    let record = world.audit(&case.event()).await.pop().unwrap();
    let voters = Vec::from_iter(record["details"]["approvedBy"].as_array().unwrap().iter().map(|voter| &voter["id"]));
    assert_eq!(
        (voters, &record["details"]["requestId"]),
        (vec![&json!(approvers[0].id), &json!(approvers[1].id)], &json!(id))
    );
    assert_eq!(team.request(&id).await["status"], "used");
    assert!(staged.send(&asker.sudo().await).await.status >= 400, "{about}: done twice");
    assert_eq!(world.audit(&case.event()).await.len(), records + 1, "{about}");
}

/// An approval is its asker's alone.
async fn not_for_another(team: &Team, staged: &Staged) {
    waiting(&staged.send(&team.world.person("super_admin").await.sudo().await).await);
}

#[tokio::test(flavor = "multi_thread")]
async fn no_route_does_a_ruled_action_before_its_votes_or_twice() {
    let cases = ruled_cases();
    assert!(cases.len() >= 18);
    for some in cases.chunks(4) {
        join_all(some.iter().map(check)).await;
    }
}

#[tokio::test]
async fn no_key_does_a_ruled_action_before_its_votes_or_twice() {
    let team = Team::start().await;
    let (Team { world, approvers, .. }, robot) = (&team, team.robot().await);
    let shop = world.key(json!({})).await;
    team.rule(&[ACTION], 2).await;
    shop.approved(json!({})).await;
    for (spent, (key, body)) in [(&robot, project()), (&shop, asking(json!({})))].into_iter().enumerate() {
        let id = waiting(&key.api.post(GUARD, body.clone()).await);
        let mut named = body.clone();
        named["requestId"] = json!(id);
        let before = team.data().await;
        for member in &approvers[..2] {
            for body in [&body, &named] {
                assert_eq!(waiting(&key.api.post(GUARD, body.clone()).await), id);
            }
            assert_eq!((team.data().await, world.audit(SPENT).await.len()), (before.clone(), spent));
            member.vote(&id, "approve").await.is(200);
        }
        world.proxy.take_calls();
        let approval = key.api.post(GUARD, body.clone()).await.is(200);
        assert_eq!(world.proxy.take_calls().len(), 2);
        // An application's user is first.
        assert_eq!((approval["approvedBy"].as_array().unwrap().len(), &approval["requestId"]), (2 + spent, &json!(id)));
        key.api.post(GUARD, named).await.refused(409, "request_closed");
        assert_ne!(waiting(&key.api.post(GUARD, body).await), id);
        assert_eq!(world.audit(SPENT).await.len(), spent + 1);
    }
}

#[tokio::test]
async fn an_action_without_a_rule_takes_two_round_trips_and_touches_no_request() {
    let team = Team::start().await;
    let (Team { world, asker, .. }, mut victims) = (&team, Vec::new());
    for _ in 0..2 {
        victims.push(world.passwordless("user").await);
    }
    for (has_rules, victim) in [false, true].into_iter().zip(&victims) {
        if has_rules {
            team.rule(&["delete_agency"], 1).await;
        }
        assert_eq!(asker.get("/auth/me").await.is(200).get("hasRules").is_some(), has_rules);
        for (path, body) in [(DELETE_USER, user(victim)), (CONSUME, project())] {
            assert!(asker.post(path, body.clone()).await.is(401)["challenge"].get("approval").is_none());
            let sudo = asker.sudo().await;
            world.proxy.take_calls();
            assert!(sudo.post(path, body).await.is(200).get("approvedBy").is_none());
            let calls = world.proxy.take_calls();
            assert_eq!(calls.len(), 2);
            // A function whose role is from before there were rules may do neither.
            assert!(!calls.iter().any(|call| call.touches("REQUEST")) && !calls[1].touches("SETTINGS"));
        }
    }
}
