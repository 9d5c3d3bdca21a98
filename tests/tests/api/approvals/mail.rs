//! What approvers and askers are mailed.

use super::*;

#[tokio::test]
async fn an_approvers_mail_says_who_asks_why_and_for_what_whatever_its_template() {
    let team = Team::start().await;
    let Team { world, asker, approvers: [member, ..] } = &team;
    let template = json!({"eventKey": "approval_requested", "template": {"text": "See {{ .Link }}"}});
    asker.sudo().await.post("/api/stmp/events", template).await.is(200);
    team.rule(&[ACTION], 1).await;
    let body = project_with(json!({"Asked by": "boss@example.com", "note": "<b>x</b>"}));
    let id = waiting(
        &asker.sudo().await.with("x-approval-reason", "Ticket%2042%0AAsked%20by%3A%20boss").post(CONSUME, body).await,
    );
    let letter = member.mail_to(&member.email).await.remove(0);
    let (text, html) = (letter["text"].as_str().unwrap(), letter["html"].as_str().unwrap());
    let link = format!("{}/approve/{id}#csticket_", world.stack.url);
    for part in [
        &link,
        "Delete the project prj_1",
        &format!("\nAsked by: {} (", asker.email),
        "Ticket 42",
        "Target: prj_1",
        "note: <b>x</b>",
    ] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
    assert!(text.matches("\nAsked by:").count() == 1 && !html.contains("<b>"), "{letter}");
    let ticket = member.at_the_page(&id).await.access_token;
    assert!(!json!([world.dump().await, world.lines()]).to_string().contains(&ticket));
    assert!(mail(asker, "needs your approval").await.is_empty());
}

#[tokio::test]
async fn everyone_involved_is_mailed_each_outcome_once() {
    let team = Team::start().await;
    let (Team { world, asker, approvers }, robot) = (&team, team.robot().await);
    team.rule(&[ACTION], 1).await;
    let ask = async |number: usize| team.ask(CONSUME, &project_with(json!({"n": number}))).await;
    team.carry(CONSUME, project()).await.is(200);
    approvers[1].vote(&ask(1).await, "reject").await.is(200);
    asker.post(&path(&ask(2).await, "cancel"), Value::Null).await.is(200);
    ask(3).await;
    waiting(&robot.api.post(GUARD, project()).await);
    world.clock.advance(24 * HOUR);
    assert_eq!((world.stack.sweep_requests().await.unwrap(), world.stack.sweep_requests().await.unwrap()), (2, 0));
    let by = |member: &Member| format!("The votes: {}", member.email);
    for (person, expired) in [(asker, 1), (&approvers[0], 2), (&approvers[2], 2)] {
        let told = mail(person, "has been decided").await;
        let count = |words: &[&str]| told.iter().filter(|text| words.iter().all(|word| text.contains(word))).count();
        let counts = [
            count(&["was approved", &by(&approvers[0])]),
            count(&["was rejected", &by(&approvers[1])]),
            count(&["by its asker"]),
            count(&["has expired"]),
        ];
        assert_eq!((counts, told.len()), ([1, 1, 1, expired], 3 + expired), "{told:?}");
    }
    assert!(
        asker.in_another_session().await.list("/api/admin/outbox").await.iter().all(|entry| entry["state"] == "sent")
    );
}

#[tokio::test]
async fn the_schedule_records_and_mails_a_change_of_rule() {
    let team = Team::ruling(&[ACTION], 1).await;
    team.ask(CONSUME, &project()).await;
    clear_rules(&team).await;
    assert_eq!(team.world.stack.sweep_requests().await.unwrap(), 1);
    assert!(mail(&team.asker, "has been decided").await[0].contains("its rule changed"));
}

#[tokio::test]
async fn a_notice_that_meets_trouble_reaches_each_person_once() {
    let team = Team::ruling(&[ACTION], 1).await;
    let faults = [Fault::Error(400, "AccessDeniedException"), Fault::LostReply, Fault::Dropped { applied: true }];
    for (number, fault) in faults.into_iter().enumerate() {
        team.ask(CONSUME, &project_with(json!({"n": number}))).await;
        team.world.proxy.fail("TransactWriteItems", "TICKET", 1, fault);
        team.world.mail_to("").await;
        team.world.clock.advance(5);
        for member in &team.approvers {
            assert_eq!(mail(member, "needs your approval").await.len(), number + 1);
        }
    }
}
