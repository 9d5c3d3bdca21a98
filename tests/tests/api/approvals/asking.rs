//! A person's own requests: their reason, their limits, their list and their ending.

use super::*;

#[tokio::test]
async fn a_reason_is_percent_decoded_and_shown_harmlessly() {
    let team = Team::ruling(&[ACTION], 1).await;
    let ask = async |number: usize, reason: &str| {
        team.asker
            .sudo()
            .await
            .with("x-approval-reason", reason)
            .post(CONSUME, project_with(json!({"n": number})))
            .await
    };
    let cases = [("Zo%C3%AB%20left%2C%20ticket%20%2342", "Zoë left, ticket #42"), ("100% sure+1", "100% sure+1")];
    for (number, (sent, meant)) in cases.into_iter().enumerate() {
        assert_eq!(ask(number, sent).await.body["request"]["reason"], meant);
    }
    let request = ask(2, "a%E2%80%AEb%0ALink%3A").await.body["request"].take();
    assert!(!request["shownReason"].as_str().unwrap().contains(['\u{202e}', '\n']), "{request}");
    assert!(ask(3, "%20").await.body["request"]["reason"].is_null());
    ask(4, &"a".repeat(1001)).await.invalid("1,000 characters");
}

#[tokio::test]
async fn it_is_finished_from_any_session_but_only_with_a_token() {
    let team = Team::ruling(&[ACTION], 1).await;
    let id = team.approved(CONSUME, &project()).await;
    let elsewhere = again(&team.asker).await;
    elsewhere.post(CONSUME, project()).await.refused(401, "reauth_required");
    let other = elsewhere.token_for(json!({"action": "delete_user"})).await;
    elsewhere.holding(&other).post(CONSUME, project()).await.refused(401, "reauth_token_mismatch");
    assert_ne!(waiting(&elsewhere.sudo().await.post(CONSUME, project_with(json!({"force": true}))).await), id);
    let approval = elsewhere.sudo().await.post(CONSUME, project()).await.is(200);
    assert_eq!([&approval["requestId"], &approval["approvedBy"][0]["id"]], [&id, &team.approvers[0].id]);
    assert_eq!(story(&team, &id).await, ["request.created", "action.approve_request", "request.approved", SPENT]);
}

#[tokio::test]
async fn a_bad_token_makes_no_request() {
    let team = Team::ruling(&[ACTION], 1).await;
    let anothers = team.world.person("admin").await.token().await;
    team.asker.holding(&anothers).post(CONSUME, project()).await.refused(401, "reauth_token_wrong_owner");
    team.asker.holding("nonsense").post(CONSUME, project()).await.refused(401, "reauth_token_invalid");
    team.world.person("user").await.sudo().await.post(CONSUME, project()).await.refused(403, "forbidden");
    assert!(team.world.items("REQUEST").await.is_empty());
}

#[tokio::test]
async fn only_its_asker_cancels_it_and_needs_no_token() {
    let team = Team::ruling(&[ACTION], 1).await;
    let id = team.approved(CONSUME, &project()).await;
    team.approvers[1].post(&path(&id, "cancel"), Value::Null).await.refused(403, "forbidden");
    team.world.person("super_admin").await.post(&path(&id, "cancel"), Value::Null).await.refused(404, "not_found");
    assert_eq!(team.asker.post(&path(&id, "cancel"), Value::Null).await.text("cause"), "withdrawn");
    team.asker.post(&path(&id, "cancel"), Value::Null).await.refused(409, "request_closed");
    let second = team.ask(CONSUME, &project()).await;
    assert_eq!(team.asker.post(&path(&second, "reject"), Value::Null).await.text("status"), "rejected");
    team.asker.post(CONSUME, project()).await.refused(403, "approval_rejected");
    assert_eq!(team.request(&id).await["status"], "cancelled");
}

#[tokio::test]
async fn the_list_shows_each_person_their_own_and_what_they_may_vote_on() {
    let team = Team::ruling(&[ACTION, "delete_user"], 1).await;
    let Team { world, asker, approvers: [voter, target, _] } = &team;
    let used = team.approved(CONSUME, &project()).await;
    asker.sudo().await.post(CONSUME, project()).await.is(200);
    let (on_target, pending) = (team.ask(DELETE_USER, &user(target)).await, team.ask(CONSUME, &project()).await);
    let ids = async |person: &Person, query: &str| {
        Vec::from_iter(
            person
                .list(&format!("/api/requests?limit=2{query}"))
                .await
                .iter()
                .map(|item| item["id"].as_str().unwrap().to_owned()),
        )
    };
    let sorted = |mut ids: Vec<String>| {
        ids.sort();
        ids
    };
    let all = sorted(vec![used.clone(), on_target.clone(), pending.clone()]);
    assert_eq!([sorted(ids(asker, "").await), sorted(ids(voter, "").await)], [all.clone(), all]);
    assert_eq!([ids(target, "&status=pending").await, ids(voter, "&status=used").await], [[pending.clone()], [used]]);
    let stranger = world.person("super_admin").await;
    assert!(ids(&stranger, "").await.is_empty());
    for person in [&stranger, target] {
        person.get(&path(&on_target, "")).await.refused(404, "not_found");
    }
    for (person, viewer, can_vote) in [(asker, "asker", false), (voter, "approver", true)] {
        let item = person.list("/api/requests?status=open").await.remove(0);
        assert_eq!((&item["viewer"], &item["canVote"]), (&json!(viewer), &json!(can_vote)));
    }
    voter.get("/api/requests?status=waiting").await.invalid("`status`");

    let replica = world.replica().await;
    asker.post(&path(&pending, "cancel"), Value::Null).await.is(200);
    world.proxy.inject(move |_| Some(Fault::Stale(replica.clone())));
    assert_eq!(ids(voter, "&status=pending").await, [on_target]);
}

#[tokio::test]
async fn a_page_of_large_requests_ends_early() {
    let team = Team::ruling(&[ACTION], 1).await;
    for number in 0..12 {
        team.ask(CONSUME, &project_with(json!({"n": number, "text": "x".repeat(60_000)}))).await;
    }
    let page = team.approvers[0].get("/api/requests").await.is(200);
    assert!(page.to_string().len() < 1_000_000 && page["nextCursor"].is_string());
    assert_eq!(team.approvers[0].list("/api/requests").await.len(), 12);
}

#[tokio::test]
async fn open_requests_and_their_mail_are_limited() {
    let team = Team::start().await;
    let robot = team.robot().await;
    team.rule(&[ACTION], 1).await;
    let ask = async |number: usize| robot.api.post(GUARD, project_with(json!({"n": number}))).await;
    let mut ids = Vec::new();
    for number in 0..20 {
        ids.push(waiting(&ask(number).await));
    }
    team.world.clock.advance(2 * HOUR);
    says(&ask(20).await, 429, "too_many_attempts", "22 hours");
    assert_eq!(waiting(&ask(0).await), ids[0]);
    team.ask(CONSUME, &project()).await;

    let mut id = ids.remove(0);
    for _ in 0..40 {
        robot.api.post(&path(&id, "cancel"), Value::Null).await.is(200);
        id = waiting(&ask(0).await);
    }
    robot.api.post(&path(&id, "cancel"), Value::Null).await.is(200);
    says(&ask(0).await, 429, "too_many_attempts", "not approved");
    team.world.clock.advance(22 * HOUR);
    for number in [20, 21] {
        waiting(&ask(number).await);
    }
}

#[tokio::test]
async fn ending_a_request_does_not_shorten_the_life_of_its_askers_counters() {
    let team = Team::start().await;
    let mut change = team.rules(&[ACTION, "delete_user"], 1);
    change["approvalRules"][ACTION]["hours"] = json!(168);
    change["approvalRules"]["delete_user"]["hours"] = json!(1);
    team.asker.sudo().await.post(SETTINGS, change).await.is(200);
    let expiries = async || {
        let counters = team.world.items("OPENREQUESTS").await;
        Vec::from_iter(counters.iter().map(|counter| counter["ttl"]["N"].as_str().unwrap().parse::<i64>().unwrap()))
    };
    let long = team.ask(CONSUME, &project()).await;
    team.world.clock.advance(HOUR / 2);
    let short = team.ask(DELETE_USER, &user(&team.world.passwordless("user").await)).await;
    let before = expiries().await;
    assert_eq!(before.len(), 2);

    team.asker.post(&path(&short, "cancel"), Value::Null).await.is(200);
    assert_eq!(expiries().await, before);
    team.approve(&long).await;
    assert_eq!(expiries().await, before);
}
