//! The adopter's own actions.

use super::*;

async fn world_with(action: Value) -> World {
    let world = World::start().await;
    world.set(json!({"customActions": {"sendPayout": action}})).await;
    world
}

async fn payout(person: &Person, target: &str, params: Value) -> Value {
    challenge(person, "POST", CONSUME, json!({"action": "sendPayout", "target": target, "params": params})).await
}

#[tokio::test]
async fn the_target_and_every_param_are_shown_under_their_labels() {
    let labels = json!({"amount": "Amount", "fee": "Amount", "iban": "To account"});
    let action = json!({"permission": null, "summary": "Send a payout", "labels": labels, "destructive": true});
    let world = world_with(action.clone()).await;
    let user = world.passwordless("user").await;
    let params = json!({"amount": "950.25", "fee": 1.5, "note": "<b>rent</b>\nTo account: X", "To account": "Y", "a: b": [1, null]});
    let challenge = payout(&user, "inv_7", params).await;
    let expected = [
        "Target: inv_7",
        r#"Amount: "950.25""#,
        "Amount (fee): 1.5",
        r#""To account": Y"#,
        r#""a: b": [1, null]"#,
        r#"note: "<b>rent</b>\nTo account: X""#,
    ];
    assert_eq!(lines(&challenge), expected);
    assert_eq!((&challenge["destructive"], &challenge["button"]), (&json!(true), &json!("Send payout")));
    let [text, html] = mail(&world, &user, &challenge).await;
    assert!(text.contains(&expected.join("\n")), "{text}");
    assert!(html.contains("950.25") && html.contains("&lt;b&gt;rent") && !html.contains("<b>"), "{html}");
    assert_eq!(world.person("super_admin").await.get(SETTINGS).await.is(200)["customActions"]["sendPayout"], action);
}

#[tokio::test]
async fn labels_are_stored_where_the_first_release_does_not_look_and_go_with_their_action() {
    let world =
        world_with(json!({"permission": null, "summary": "Pay", "labels": {"a": "A"}, "destructive": false})).await;
    world.set(json!({"otpTtlSeconds": 60})).await;
    let stored = world.items("SETTINGS").await.remove(0);
    let fields = stored["customActions"]["M"]["sendPayout"]["M"].as_object().unwrap();
    assert_eq!(Vec::from_iter(fields.keys()), ["permission", "summary"]);
    let (owner, params) = (world.person("super_admin").await, || json!({"a": 1}));
    assert_eq!(lines(&payout(&owner, "inv_7", params()).await)[1], "A: 1");

    world.set(json!({"customActions": {"sendPayout": {"permission": null, "summary": "Pay"}}})).await;
    assert_eq!(lines(&payout(&owner, "inv_7", params()).await)[1], "a: 1");
    for label in [json!("\u{3164}"), json!("x".repeat(101)), json!(7)] {
        let action = json!({"permission": null, "summary": "Pay", "labels": {"a": label}});
        owner.post(SETTINGS, json!({"customActions": {"pay": action}})).await.invalid("`customActions.pay.labels.a`");
    }
}

#[tokio::test]
async fn the_details_hold_everything_and_every_cut_is_counted() {
    let world = world_with(json!({"permission": null, "summary": "Delete {ids}"})).await;
    let user = world.passwordless("user").await;
    let ids = Vec::from_iter((0..40).map(|number| format!("project-{number:02}")));
    let challenge = payout(&user, "inv_7", json!({"ids": ids})).await;
    assert!(challenge["summary"].as_str().unwrap().ends_with("… (306 more characters)"), "{}", challenge["summary"]);
    let [text, html] = mail(&world, &user, &challenge).await;
    for shown in [&lines(&challenge)[1], &text, &html] {
        assert!(ids.iter().all(|id| shown.contains(id)), "{shown}");
    }

    let mut params: Value = (0..150).map(|number| (format!("p{number:03}"), number)).collect();
    params["long"] = json!("é".repeat(20_000));
    let challenge = payout(&user, "inv_7", params).await;
    assert_eq!((lines(&challenge).len(), lines(&challenge)[1].chars().count()), (152, 20_006));
    for part in mail(&world, &user, &challenge).await {
        assert!(part.contains("é… (18000 more characters)") && part.contains("(52 more details)"), "{part}");
    }
}

#[tokio::test]
async fn nobody_is_shown_a_field_or_a_name_that_they_may_not_read() {
    let world = world_with(json!({"permission": null, "summary": "Pay {target:user} at {margin} for {job}"})).await;
    let payee = world.account(json!({"email": "payee@example.com", "name": "Private Name", "role": "user"})).await;
    let params = json!({"margin": 0.4172, "job": {"hourly_rate": 95, "phases": [{"monthly_cost": 8317}]}});
    for (role, sees) in [("pm", false), ("admin", true)] {
        let person = world.passwordless(role).await;
        let challenge = payout(&person, &payee.id, params.clone()).await;
        let [text, html] = mail(&world, &person, &challenge).await;
        for shown in [format!("{} {:?}", challenge["summary"], lines(&challenge)), text, html] {
            let found =
                ["0.4172", ": 8317", "Private Name", "payee@example.com", ": 95"].map(|part| shown.contains(part));
            assert_eq!(found, [sees, sees, sees, true, true], "{shown}");
            assert_eq!(shown.contains("hidden from your role"), !sees);
        }
    }
}

#[tokio::test]
async fn a_preview_shows_what_the_dialog_will() {
    let action = json!({"permission": null, "summary": "Pay {amount} for {target}", "labels": {"amount": "Sum"}});
    let (world, params) = (World::start().await, json!({"amount": 12.5, "note": "a\u{202e}b"}));
    let (owner, path) = (world.person("super_admin").await, "/api/admin/actions/preview");
    let sample = json!({"name": "sendPayout", "action": action, "target": "inv_7", "params": params});
    let preview = owner.post(path, sample).await.is(200);
    world.set(json!({"customActions": {"sendPayout": action}})).await;
    let challenge = payout(&owner, "inv_7", params).await;
    for field in ["summary", "details", "destructive", "button"] {
        assert_eq!(preview[field], challenge[field], "{field}");
    }
    let unknown = json!({"name": "pay", "action": {"permission": "no:such", "summary": "Pay"}});
    owner.post(path, unknown).await.invalid("`action.permission`");
}
