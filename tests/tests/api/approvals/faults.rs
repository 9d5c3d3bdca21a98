//! Failures of the table at each step of a request, alone and in a race.

use countersign::internal::base::Digest;

use super::*;

const TRANSACT: &str = "TransactWriteItems";

fn faults() -> [Fault; 7] {
    [
        Fault::Error(500, "InternalServerError"),
        Fault::LostReply,
        Fault::Dropped { applied: false },
        Fault::Dropped { applied: true },
        Fault::Cancelled("TransactionConflict"),
        Fault::Overtaken,
        Fault::Error(400, "ThrottlingException"),
    ]
}

#[tokio::test(flavor = "multi_thread")]
async fn a_fault_at_each_step_leaves_one_request_one_vote_and_one_effect() {
    let team = Team::ruling(&[ACTION], 2).await;
    let Team { world, asker, approvers } = &team;
    // The condition that `Overtaken` fails is the token's, which only a try of our own could have done.
    for (number, fault) in faults().into_iter().filter(|fault| !matches!(fault, Fault::Overtaken)).enumerate() {
        let body = project_with(json!({"n": number}));
        let troubled = async |api: Api, route: &str, body: Value| {
            world.proxy.fail(TRANSACT, "REQUEST", 1, fault.clone());
            api.post(route, body).await
        };
        let id = waiting(&troubled(asker.sudo().await, CONSUME, body.clone()).await);
        for member in &approvers[..2] {
            troubled(member.ready_to_vote(&id).await, &path(&id, "approve"), Value::Null).await.is(200);
        }
        troubled(asker.sudo().await, CONSUME, body).await.is(200);
        let vote = "action.approve_request";
        assert_eq!(story(&team, &id).await, ["request.created", vote, vote, "request.approved", SPENT]);
    }
}

#[tokio::test]
async fn nothing_succeeds_or_changes_while_the_table_refuses() {
    let team = Team::start().await;
    let (Team { world, asker, approvers }, robot) = (&team, team.robot().await);
    team.rule(&[ACTION], 1).await;
    let (second, third) = (project_with(json!({"n": 2})), project_with(json!({"n": 3})));
    team.approved(CONSUME, &project()).await;
    team.approve(&waiting(&robot.api.post(GUARD, project()).await)).await;
    let id = team.ask(CONSUME, &second).await;
    let (sudo, ready) = (asker.sudo().await, approvers[0].ready_to_vote(&id).await);
    let calls = [
        (&sudo, CONSUME.to_owned(), project()),
        (&sudo, CONSUME.to_owned(), third.clone()),
        (&robot.api, GUARD.to_owned(), project()),
        (&robot.api, GUARD.to_owned(), third),
        (&ready, path(&id, "approve"), Value::Null),
        (&ready, path(&id, "reject"), Value::Null),
        (&asker.api, path(&id, "cancel"), Value::Null),
    ];
    let before = world.data().await;
    // This is also what a function meets whose role is from before there were rules.
    for operation in ["BatchGetItem", TRANSACT] {
        world.proxy.fail(operation, "REQUEST", usize::MAX, Fault::Error(400, "AccessDeniedException"));
        for (api, route, body) in &calls {
            let error = api.post(route, body.clone()).await.body["error"].take();
            assert!(error == "internal_error" || error == "reauth_token_unverified", "{route}: {error}");
        }
    }
    assert_eq!(world.data().await, before);
}

/// All at once, with a third of the transactions meeting a fault. The faults are seeded, and the order is not.
async fn storm(team: &Team, robot: &Backend, round: usize) -> (String, usize) {
    let Team { world, approvers, .. } = team;
    let mut body = project_with(json!({"n": round}));
    let id = waiting(&robot.api.post(GUARD, body.clone()).await);
    body["requestId"] = json!(id);
    let mut votes = Vec::new();
    for (place, member) in approvers.iter().enumerate() {
        let verb = if place == 2 && round % 4 == 1 { "reject" } else { "approve" };
        votes.push((member.ready_to_vote(&id).await, path(&id, verb)));
    }
    let mut draws = 0..;
    world.proxy.inject(move |call| {
        let draw =
            usize::from_str_radix(&Digest::of(&format!("{round} {:?}", draws.next())).as_str()[..4], 16).unwrap();
        faults().get(draw % 21).filter(|_| call.operation == TRANSACT && call.touches("REQUEST")).cloned()
    });
    let spender = async || {
        let mut spent = 0;
        for _ in 0..8 {
            spent += usize::from(robot.api.post(GUARD, body.clone()).await.status == 200);
        }
        spent
    };
    let ending = async {
        match round % 4 {
            2 => drop(robot.api.post(&path(&id, "cancel"), Value::Null).await),
            3 => world.clock.advance(if round % 8 == 3 { HOUR } else { 0 }),
            _ => {}
        }
    };
    let voting = join_all(votes.iter().map(|(api, route)| api.post(route, Value::Null)));
    let (_, first, second, ()) = tokio::join!(voting, spender(), spender(), ending);
    world.proxy.heal();
    (id, first + second + spender().await)
}

#[tokio::test(flavor = "multi_thread")]
async fn in_a_storm_of_votes_spenders_and_faults_nothing_is_done_without_its_votes_or_twice() {
    let team = Team::start().await;
    let robot = team.robot().await;
    team.rule(&[ACTION], 2).await;
    let mut done = 0;
    for round in 0..16 {
        let (id, successes) = storm(&team, &robot, round).await;
        let (request, story) = (robot.api.get(&path(&id, "")).await.is(200), story(&team, &id).await);
        let times = |event: &str| story.iter().filter(|seen| *seen == event).count();
        let votes = request["votes"].as_array().unwrap();
        let about = format!("round {round}: {successes} successes, {story:?}, {request}");
        assert!(successes <= times(SPENT) && times(SPENT) == usize::from(request["status"] == "used"), "{about}");
        assert!(
            times(SPENT) + times("request.rejected") + times("request.cancelled") + times("request.expired") <= 1,
            "{about}"
        );
        assert_eq!(votes.len(), times("action.approve_request") + times("request.voted_against"), "{about}");
        if times(SPENT) == 1 {
            assert!(
                votes.len() == 2 && votes[0]["id"] != votes[1]["id"] && votes.iter().all(|vote| vote["vote"] == "for"),
                "{about}"
            );
            done += 1;
        }
    }
    assert!(done > 0);
}
