//! Who may vote, on what proof, and with an approver's ticket.

use countersign_tests::factors::REQUEST;

use super::*;

fn voting(id: &str) -> Value {
    json!({"action": "approve_request", "target": id, "params": {}})
}

#[tokio::test]
async fn a_vote_takes_a_passkey_or_an_authenticator_and_a_token_for_that_request() {
    let team = Team::start().await;
    let Team { world, approvers: [member, other, _], .. } = &team;
    let app = App::enrol(world, &member.sudo().await).await.device;
    team.rule(&[ACTION], 2).await;
    let (id, another) = (team.ask(CONSUME, &project()).await, team.ask(CONSUME, &project_with(json!({"n": 2}))).await);
    for (place, verb) in ["approve", "reject"].into_iter().enumerate() {
        let recovery = json!({"action": "approve_request", "target": id, "recoveryCode": member.recovery_codes[place]});
        let wrong = [
            (member.proven(recovery).await, "neither a passkey nor"),
            (member.sudo().await, "not bound"),
            (member.proving(member, json!({"action": "approve_request"})).await, "not bound"),
            (member.ready_to(verb, &another).await, "another target"),
        ];
        let challenge =
            member.post(&path(&id, verb), Value::Null).await.refused(401, "reauth_required")["challenge"].take();
        assert_eq!(challenge["methods"], json!(["passkey", "totp"]));
        assert_eq!(challenge["summary"].as_str().unwrap().starts_with("Reject"), verb == "reject");
        for (api, cause) in &wrong {
            says(&api.post(&path(&id, verb), Value::Null).await, 403, "reauth_token_mismatch", cause);
        }
        let borrowed = other.ready_to_vote(&id).await.signed_in(&member.access_token);
        borrowed.post(&path(&id, verb), Value::Null).await.refused(403, "reauth_token_wrong_owner");
    }
    let against =
        member.proving(member, json!({"action": "approve_request", "target": id, "params": {"vote": "against"}})).await;
    says(&against.post(&path(&id, "approve"), Value::Null).await, 403, "reauth_token_mismatch", "other params");
    assert_eq!(team.request(&id).await["votes"], json!([]));

    let by_code = member.proven(json!({"action": "approve_request", "target": id, "totp": app.next_code(world)})).await;
    assert_eq!(by_code.post(&path(&id, "approve"), Value::Null).await.is(200)["votes"][0]["method"], "totp");
    says(&member.vote(&id, "approve").await, 409, "conflict", "voted");
    let taken_back = member.vote(&id, "reject").await.is(200);
    assert!(taken_back["status"] == "rejected" && taken_back["votes"].as_array().unwrap().len() == 1, "{taken_back}");
}

#[tokio::test]
async fn an_approver_without_a_factor_has_no_vote() {
    let team = Team::ruling(&[ACTION], 1).await;
    let (operator, id) = (Operator(&team.world.stack.services), team.ask(CONSUME, &project()).await);
    let account = operator.find_by_id(&serde_json::from_value(json!(team.approvers[0].id)).unwrap()).await.unwrap();
    operator.reset_factors(account).await.unwrap();
    let member = again(&team.approvers[0]).await;
    let by_mail = member.proven(json!({"code": member.mailed_code(&team.world, voting(&id)).await})).await;
    for api in [member.holding(&member.token_for(voting(&id)).await), by_mail] {
        api.post(&path(&id, "approve"), Value::Null).await.refused(403, "reauth_token_mismatch");
    }
}

#[tokio::test]
async fn one_against_ends_it_even_after_it_is_approved() {
    let team = Team::ruling(&[ACTION], 1).await;
    let Team { world, asker, approvers: [_, second, third] } = &team;
    let id = team.approved(CONSUME, &project()).await;
    says(&third.vote(&id, "approve").await, 409, "conflict", "approved already");
    assert_eq!(second.vote(&id, "reject").await.text("status"), "rejected");
    third.vote(&id, "approve").await.refused(409, "request_closed");
    world.clock.advance(HOUR - 1);
    asker.sudo().await.post(CONSUME, project()).await.refused(403, "approval_rejected");
    world.clock.advance(1);
    assert_ne!(team.ask(CONSUME, &project()).await, id);
    assert_eq!(story(&team, &id).await[3..], ["request.voted_against", "request.rejected"]);
    assert!(world.audit(SPENT).await.is_empty());
}

#[tokio::test]
async fn nobody_votes_on_their_own_on_what_acts_on_them_or_on_what_they_may_not_read() {
    let team = Team::start().await;
    let Team { world, asker, approvers: [first, second, _] } = &team;
    let (manager, outsider) = (world.member("pm").await, world.member("super_admin").await);
    let mut change = team.rules(&[ACTION, "change_role", "transfer_agency"], 1);
    change["approvalRules"][ACTION]["approvers"] = json!([first.id, second.id, manager.id]);
    asker.sudo().await.post(SETTINGS, change).await.is(200);
    let agency = format!("/api/admin/agencies/{}", world.agency(asker, asker).await);
    let on = |target: &str| json!({"action": ACTION, "target": target});
    let listed = json!({"userIds": [first.id, outsider.id], "role": "user"});
    for (id, member, cause) in [
        (waiting(&first.sudo().await.post(CONSUME, project()).await), first, "their own"),
        (team.ask(CHANGE_ROLE, &role(first, "user")).await, first, "acts on them"),
        (team.ask(CHANGE_ROLE, &listed).await, first, "acts on them"),
        (
            waiting(&asker.sudo().await.send("PATCH", &agency, json!({"newOwnerId": first.id})).await),
            first,
            "acts on them",
        ),
        (team.ask(CONSUME, &on(&first.id)).await, first, "acts on them"),
        (team.ask(CONSUME, &on(&first.email.to_uppercase())).await, first, "acts on them"),
        (team.ask(CONSUME, &project_with(json!({"rows": [{"margin": 0.31415}]}))).await, &manager, "may not read"),
        (team.ask(CONSUME, &project()).await, &outsider, "not an approver"),
    ] {
        let refusal = member.ready_to_vote(&id).await.post(&path(&id, "approve"), Value::Null).await;
        says(&refusal, 403, "forbidden", cause);
        let asked = second.get(&path(&id, "")).await.is(200)["approvers"].to_string();
        assert!(asked.contains(&second.id) && !asked.contains(&member.id), "{asked}");
        assert!(!json!(member.mail_to(&member.email).await).to_string().contains(&id));
        if cause != "their own" {
            member.vote(&id, "reject").await.refused(403, "forbidden");
            member.get(&path(&id, "")).await.refused(404, "not_found");
        }
    }

    // A replay is answered with a challenge, which must not describe what its sender may not see.
    let id = team.ask(CONSUME, &project_with(json!({"margin": 0.27182}))).await;
    let spent = manager.sudo().await;
    spent.post("/api/auth-client/factors/totp", Value::Null).await.is(200);
    let replay = spent.post(&path(&id, "approve"), Value::Null).await.refused(403, "reauth_token_used");
    assert!(!replay.to_string().contains("27182"), "{replay}");
}

#[tokio::test]
async fn an_asker_is_shown_no_field_and_no_address_that_they_may_not_read() {
    let team = Team::start().await;
    team.world.set(json!({"customActions": {ACTION: {"permission": null, "summary": "Set {margin}"}}})).await;
    let tech = team.world.person("tech").await;
    team.rule(&[ACTION], 1).await;
    let id = waiting(&tech.sudo().await.post(CONSUME, project_with(json!({"margin": 0.4}))).await);
    assert!(tech.get(&path(&id, "")).await.text("summary").contains("(hidden from your role)"));
    assert_eq!(team.approvers[0].get(&path(&id, "")).await.text("summary"), "Set 0.4");

    team.approve(&id).await;
    let challenge = tech.post(CONSUME, project()).await.is(401);
    let seen = json!([challenge, tech.get(&path(&id, "")).await.is(200), tech.mail_to(&tech.email).await]).to_string();
    let name = team.approvers[0].email.split('@').next().unwrap();
    assert!(
        seen.contains(name) && !seen.contains(&team.approvers[0].email) && !seen.contains(&team.approvers[0].id),
        "{seen}"
    );
}

#[tokio::test]
async fn a_factor_that_was_added_on_a_weaker_proof_waits_a_day_and_cannot_vouch_for_another() {
    let team = Team::ruling(&[ACTION], 1).await;
    let Team { world, approvers: [member, other, _], .. } = &team;
    let mut sound = Passkey::enrol(world, &other.sudo().await).await.device;
    assert!(mail(member, "all approvers").await.is_empty());
    let weak = App::enrol(world, &member.proven(json!({"recoveryCode": member.recovery_codes[0]})).await).await.device;
    let mut laundered = Passkey::enrol(world, &weak.sudo(world, member).await).await.device;
    assert_eq!(mail(other, "all approvers").await.iter().filter(|text| text.contains(&member.email)).count(), 2);
    let waits = Vec::from_iter(member.list(FACTORS).await.iter().map(|factor| factor["votesFrom"].is_string()));
    assert_eq!(waits, [false, true, true]);

    world.clock.advance(23 * HOUR);
    let mut ids = Vec::new();
    for number in 0..3 {
        ids.push(team.ask(CONSUME, &project_with(json!({"n": number}))).await);
    }
    let vote = async |person: &Person, id: &str, proof: Value| {
        person.proven(proof).await.post(&path(id, "approve"), Value::Null).await
    };
    let code = || json!({"action": "approve_request", "target": ids[0], "totp": weak.next_code(world)});
    says(&vote(member, &ids[0], code()).await, 403, "reauth_token_mismatch", "cannot vote until 20");
    says(
        &vote(member, &ids[0], laundered.proof(member, voting(&ids[0])).await).await,
        403,
        "reauth_token_mismatch",
        "cannot vote until",
    );
    member.vote(&ids[1], "approve").await.is(200);
    vote(other, &ids[2], sound.proof(other, voting(&ids[2])).await).await.is(200);
    world.clock.advance(HOUR);
    let sign_in = json!({"email": member.email, "password": PASSWORD, "totp": weak.next_code(world)});
    let member = member.with_tokens(&world.api.post("/api/v1/auth/login", sign_in).await);
    vote(&member, &ids[0], code()).await.is(200);
}

#[tokio::test]
async fn an_approvers_ticket_votes_with_a_proof_and_does_nothing_else() {
    let team = Team::ruling(&[ACTION], 2).await;
    let [first, second, _] = &team.approvers;
    let (id, another) = (team.ask(CONSUME, &project()).await, team.ask(CONSUME, &project_with(json!({"n": 2}))).await);
    let (page, second_page) = (first.at_the_page(&id).await, second.at_the_page(&id).await);
    assert_ne!(page.access_token, second_page.access_token);
    let before = team.world.data().await;
    let shown = page.get(&path(&id, "")).await.is(200);
    assert_eq!(
        [&shown["viewer"], &shown["canVote"], &shown["person"]["methods"]],
        [&json!("approver"), &json!(true), &json!(["passkey"])]
    );
    assert_eq!(page.methods().await, json!(["passkey"]));
    assert_eq!(
        page.with("origin", "https://example.net").get(&path(&id, "")).await.is(200),
        json!({"status": "pending"})
    );
    for (method, route, status) in [
        ("POST", path(&id, "approve"), 401),
        ("POST", path(&id, "reject"), 401),
        ("POST", path(&id, "cancel"), 401),
        ("GET", path(&another, ""), 404),
        ("POST", path(&another, "approve"), 404),
        ("POST", path(&another, "reject"), 404),
        ("GET", "/api/requests".to_owned(), 401),
        ("GET", FACTORS.to_owned(), 403),
        ("POST", format!("{FACTORS}/passkeys"), 403),
        ("POST", REQUEST.to_owned(), 403),
        ("GET", "/api/admin/reauth".to_owned(), 403),
        ("GET", USERS.to_owned(), 401),
    ] {
        assert_eq!(page.send(method, &route, Value::Null).await.status, status, "{method} {route}");
    }
    assert_eq!(team.world.data().await, before);

    // Whatever the client names, the proof is for this request.
    let proven = first.proving(&page, json!({"action": "manage_factors"})).await;
    assert_eq!(proven.post(&path(&id, "approve"), Value::Null).await.is(200)["canVote"], false);
    assert_eq!(second.vote_as(&second_page, &id, "reject").await.text("status"), "rejected");
    assert_eq!(page.get(&path(&id, "")).await.is(200).get("summary"), None);
}

#[tokio::test]
async fn an_approvers_ticket_ends_by_itself_and_the_request_goes_on() {
    let team = Team::ruling(&[ACTION], 2).await;
    let [guessed, changed, _] = &team.approvers;
    let id = team.ask(CONSUME, &project()).await;
    let pages = [guessed.at_the_page(&id).await, changed.at_the_page(&id).await];
    for _ in 0..3 {
        pages[0].confirm(json!({"recoveryCode": "AAAAA-AAAAA"})).await.refused(401, "invalid_credentials");
    }
    App::enrol(&team.world, &changed.sudo().await).await;
    for page in &pages {
        says(&page.get(&path(&id, "")).await, 401, "unauthorized", "in the console");
    }
    team.approve(&id).await;
}
