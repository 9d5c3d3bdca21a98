//! Votes and spenders against each other, and against whatever ends a request.

use super::*;

async fn cast(ready: &Api, id: &str, verb: &str) -> Answer {
    ready.post(&path(id, verb), Value::Null).await
}

#[tokio::test(flavor = "multi_thread")]
async fn votes_that_race_are_each_counted_once_and_approve_once() {
    let team = Team::ruling(&[ACTION], 2).await;
    let id = team.ask(CONSUME, &project()).await;
    let mut ready = Vec::new();
    for member in team.approvers.iter().chain(&team.approvers) {
        ready.push(member.ready_to_vote(&id).await);
    }
    team.world.proxy.gather("REQUEST", 6);
    let answers = join_all(ready.iter().map(|api| cast(api, &id, "approve"))).await;
    assert_eq!((count(&answers, 200), count(&answers, 409)), (2, 4));
    let request = team.request(&id).await;
    let votes = request["votes"].as_array().unwrap();
    assert!(request["status"] == "approved" && votes.len() == 2 && votes[0]["id"] != votes[1]["id"], "{request}");
    assert_eq!(team.world.audit("request.approved").await.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn one_person_racing_themselves_has_one_vote() {
    let team = Team::ruling(&[ACTION], 2).await;
    let (id, member) = (team.ask(CONSUME, &project()).await, &team.approvers[0]);
    let page = member.at_the_page(&id).await;
    let ready =
        [member.ready_to_vote(&id).await, member.ready_to_vote(&id).await, member.proving(&page, json!({})).await];
    team.world.proxy.gather("REQUEST", 3);
    assert_eq!(count(&join_all(ready.iter().map(|api| cast(api, &id, "approve"))).await, 200), 1);
    assert_eq!(waiting(&team.asker.sudo().await.post(CONSUME, project()).await), id);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_vote_against_wins_a_race_in_either_order() {
    let team = Team::ruling(&[ACTION], 1).await;
    for (number, verbs) in [["approve", "reject"], ["reject", "approve"]].into_iter().enumerate() {
        let id = team.ask(CONSUME, &project_with(json!({"n": number}))).await;
        let ready = [team.approvers[0].ready_to(verbs[0], &id).await, team.approvers[1].ready_to(verbs[1], &id).await];
        team.world.proxy.pause("REQUEST").between(cast(&ready[0], &id, verbs[0]), cast(&ready[1], &id, verbs[1])).await;
        assert_eq!(team.request(&id).await["status"], "rejected");
    }
}

const ENDINGS: [&str; 7] =
    ["rejection", "cancellation", "expiry", "rules cleared", "rule changed", "voter stopped", "asker changed"];

/// It is made ready first, so that it needs no transaction on a request but its own.
async fn ending<'a>(how: &'a str, team: &'a Team, id: &'a str, owner: &'a Person) -> impl Future<Output = ()> + 'a {
    let Team { world, asker, approvers: [voter, _, last] } = team;
    let (ready, sudo, tighter) =
        (last.ready_to("reject", id).await, owner.sudo().await, team.rules(&[ACTION, "delete_user"], 1));
    if how == "rule changed" {
        team.approve(&waiting(&owner.sudo().await.post(SETTINGS, tighter.clone()).await)).await;
    }
    async move {
        match how {
            "rejection" => drop(cast(&ready, id, "reject").await.is(200)),
            "cancellation" => drop(asker.post(&path(id, "cancel"), Value::Null).await.is(200)),
            "expiry" => {
                world.clock.advance(24 * HOUR);
                assert_eq!(world.stack.sweep_requests().await.unwrap(), 1);
            }
            "rules cleared" => {
                clear_rules(team).await;
                team.rule(&[ACTION], 2).await;
            }
            "rule changed" => drop(sudo.post(SETTINGS, tighter).await.is(200)),
            "voter stopped" => drop(sudo.post(STATUS, status(voter, "deactivated")).await.is(200)),
            _ => drop(sudo.post(CHANGE_ROLE, role(asker, "admin")).await.is(200)),
        }
    }
}

/// Each ending lands between the read and the transaction of the deciding vote, or of the spending.
async fn check(how: &str, is_spending: bool) {
    let team = Team::start().await;
    let (Team { world, asker, approvers }, owner) = (&team, team.world.person("super_admin").await);
    team.rule(&[ACTION], 2).await;
    let id = team.ask(CONSUME, &project()).await;
    approvers[0].vote(&id, "approve").await.is(200);
    let ending = ending(how, &team, &id, &owner).await;
    let (ready, sudo) = (approvers[1].ready_to_vote(&id).await, asker.sudo().await);
    let answer = match is_spending {
        true => {
            cast(&ready, &id, "approve").await.is(200);
            world.proxy.pause("REQUEST").between(sudo.post(CONSUME, project()), ending).await
        }
        false => world.proxy.pause("REQUEST").between(cast(&ready, &id, "approve"), ending).await,
    };
    assert!((400..500).contains(&answer.status), "{how}: {answer:?}");
    assert_eq!(story(&team, &id).await.contains(&"request.approved".to_owned()), is_spending, "{how}");
    assert_ne!(again(asker).await.sudo().await.post(CONSUME, project()).await.status, 200, "{how}");
    assert!(world.audit(SPENT).await.is_empty(), "{how}");
}

#[tokio::test(flavor = "multi_thread")]
async fn whatever_ends_a_request_wins_against_its_deciding_vote() {
    join_all(ENDINGS.map(|how| Box::pin(check(how, false)))).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn whatever_ends_a_request_wins_against_its_spending() {
    join_all(ENDINGS.map(|how| Box::pin(check(how, true)))).await;
}

#[tokio::test]
async fn a_change_of_voter_rule_or_target_wins_against_a_robots_spending() {
    for how in ["voter", "rule", "owner", "role"] {
        let team = Team::start().await;
        let Team { world, asker, approvers } = &team;
        let kind = if how == "role" { "user" } else { "agency" };
        world.set(json!({"customActions": {ACTION: {"permission": "admins:manage", "summary": format!("Close {{target:{kind}}}")}}})).await;
        let (robot, sam, agency) =
            (team.robot().await, world.passwordless("user").await, world.agency(asker, asker).await);
        team.rule(&[ACTION], 1).await;
        let body = json!({"action": ACTION, "target": if how == "role" { &sam.id } else { &agency }});
        team.approve(&waiting(&robot.api.post(GUARD, body.clone()).await)).await;
        let sudo = asker.sudo().await;
        let change = async {
            match how {
                "voter" => drop(sudo.post(STATUS, status(&approvers[0], "deactivated")).await.is(200)),
                "rule" => clear_rules(&team).await,
                "owner" => drop(
                    sudo.send("PATCH", &format!("/api/admin/agencies/{agency}"), json!({"newOwnerId": sam.id}))
                        .await
                        .is(200),
                ),
                _ => drop(sudo.post(CHANGE_ROLE, role(&sam, "pm")).await.is(200)),
            }
        };
        world.proxy.pause("REQUEST").between(robot.api.post(GUARD, body), change).await.is(403);
        assert!(world.audit(SPENT).await.is_empty(), "{how}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn of_many_spenders_one_succeeds_and_the_rest_share_one_new_request() {
    let team = Team::start().await;
    let (Team { world, asker, .. }, robot) = (&team, team.robot().await);
    team.rule(&[ACTION], 1).await;
    for (spent, route) in [CONSUME, GUARD].into_iter().enumerate() {
        let mut callers = Vec::new();
        for _ in 0..6 {
            callers.push(if route == GUARD { robot.api.clone() } else { asker.sudo().await });
        }
        team.approve(&waiting(&callers.pop().unwrap().post(route, project()).await)).await;
        world.proxy.gather("REQUEST", 5);
        let answers = join_all(callers.iter().map(|api| api.post(route, project()))).await;
        let mut ids = Vec::from_iter(answers.iter().filter(|answer| answer.status != 200).map(waiting));
        ids.dedup();
        assert_eq!((count(&answers, 200), ids.len(), world.audit(SPENT).await.len()), (1, 1, spent + 1));
    }
}

#[tokio::test]
async fn an_approver_who_loses_their_factor_meanwhile_is_not_named() {
    let team = Team::start().await;
    let (setting, resetting) = (team.asker.sudo().await, team.asker.sudo().await);
    let reset = resetting.post(RESET, user(&team.approvers[0]));
    let answer = team.world.proxy.pause("SETTINGS").between(setting.post(SETTINGS, team.rules(&[], 1)), reset).await;
    answer.invalid("neither a passkey nor");
}
