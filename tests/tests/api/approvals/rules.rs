//! Setting rules, their thresholds, how they are stored, and the way out of them.

use super::*;

#[tokio::test]
async fn a_rule_that_could_not_be_met_or_could_be_removed_alone_is_refused() {
    let team = Team::start().await;
    let Team { world, asker, approvers: [first, second, _] } = &team;
    let (bare, gone, shopper) =
        (world.person("admin").await, world.member("admin").await, world.person(APP_USER).await);
    asker.sudo().await.post(STATUS, status(&gone, "deactivated")).await.is(200);
    let many = Vec::from_iter((0..11).map(|number| format!("usr_{number}")));
    let before = world.data().await;
    for (action, field, value, cause) in [
        ("delete_user", "required", json!(0), "required` must be from 1 to 5"),
        ("delete_user", "required", json!(6), "required` must be from 1 to 5"),
        ("delete_user", "required", json!(3), "must outnumber"),
        ("delete_user", "hours", json!(169), "hours` must be from 1 to 168"),
        ("delete_user", "approvers", json!([first.id, first.id]), "twice"),
        ("delete_user", "approvers", json!(many), "at most ten"),
        ("delete_user", "approvers", json!([first.id, "usr_nobody"]), "no account's id"),
        ("delete_user", "approvers", json!([first.id, second.email]), "approvers"),
        ("delete_user", "approvers", json!([first.id, bare.id]), "neither a passkey nor"),
        ("delete_user", "approvers", json!([first.id, gone.id]), "not active"),
        ("delete_user", "approvers", json!([first.id, shopper.id]), "application's user"),
        ("delete_user", "quorum", json!(1), "not a field"),
        ("delete_user", "when", json!({"param": "n", "atLeast": 1}), "only for custom actions"),
        (ACTION, "when", json!({"param": "n", "atLeast": -1}), "when.atLeast"),
        (ACTION, "when", json!({"param": "n", "atLeast": 1e200}), "when.atLeast"),
        (ACTION, "when", json!({"param": "", "atLeast": 1}), "when.param"),
        ("change_password", "required", json!(1), "neither an admin action"),
        ("approve_request", "required", json!(1), "neither an admin action"),
        ("unheard_of", "required", json!(1), "neither an admin action"),
    ] {
        let mut change = team.rules(&[action], 1);
        change["approvalRules"][action][field] = value;
        asker.post(SETTINGS, change).await.invalid(cause);
    }
    let mut alone = team.rules(&["delete_user"], 1);
    alone["approvalRules"].as_object_mut().unwrap().remove("update_settings");
    asker.post(SETTINGS, alone).await.invalid("needs a rule for `update_settings`");
    let crowd = |rule: usize| json!({"approvers": Vec::from_iter((0..9).map(|number| format!("usr_{rule}_{number}"))), "required": 1});
    let actions = ["update_settings", "delete_user", "change_role", "create_user", "delete_agency", "manage_keys"];
    let rules: Value = actions.into_iter().enumerate().map(|(rule, action)| (action, crowd(rule))).collect();
    asker.post(SETTINGS, json!({"approvalRules": rules})).await.invalid("at most 50 approvers");
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn a_rule_is_shown_with_its_approvers_addresses_and_comes_back_as_it_was_given() {
    let team = Team::start().await;
    let mut change = team.rules(&[ACTION], 1);
    change["approvalRules"][ACTION]["when"] = json!({"param": "amount", "atLeast": 99.5});
    let refusal = team.asker.post(SETTINGS, change.clone()).await.is(401);
    let people = team.approvers.each_ref().map(|member| format!("{} (id {})", member.email, member.id)).join(", ");
    let shown = format!("1 of {people}, within 24 h, when \"amount\" is at least 99.5");
    assert_eq!(
        refusal["challenge"]["details"][0],
        json!({"label": format!("Rule for {ACTION}"), "value": shown, "before": "(not set)"})
    );
    let token = team.asker.token_for(intent_of(&refusal)).await;
    assert_eq!(
        team.asker.holding(&token).post(SETTINGS, change.clone()).await.is(200)["approvalRules"],
        change["approvalRules"]
    );
    team.asker.post(SETTINGS, json!({"customActions": {}})).await.invalid("approvalRules.delete_project");

    // A form that sends everything back changes no rule, even while an approver cannot vote.
    team.asker.sudo().await.post(STATUS, status(&team.approvers[2], "deactivated")).await.is(200);
    let (open, all) = (team.approved(CONSUME, &project()).await, team.asker.get(SETTINGS).await.is(200));
    let mut respelt = all.clone();
    respelt["approvalRules"][ACTION]["hours"] = json!(24);
    respelt["approvalRules"][ACTION]["approvers"].as_array_mut().unwrap().reverse();
    for settings in [all, respelt] {
        assert_eq!(team.carry(SETTINGS, settings.clone()).await.is(200), settings);
    }
    let removal = team.asker.post(SETTINGS, json!({"approvalRules": {}})).await.is(401)["challenge"].take();
    assert!(
        removal["summary"].as_str().unwrap().starts_with("Remove every approval rule")
            && removal["destructive"] == true
    );
    assert_eq!(team.request(&open).await["status"], "approved");
}

#[tokio::test]
async fn only_a_number_that_is_plainly_small_gets_past_a_threshold() {
    let team = Team::start().await;
    let (robot, shop) = (team.robot().await, team.world.key(json!({})).await);
    let mut change = team.rules(&[ACTION], 1);
    change["approvalRules"][ACTION]["when"] = json!({"param": "amount", "atLeast": 100});
    team.asker.sudo().await.post(SETTINGS, change).await.is(200);
    let small = ["0", "-0", "99", "99.99", "9e1", "0.001", "99.99999999999999999999"];
    let large = ["100", "1e2", "100.01", "1000", "-1", "-0.5", "null", "true", "[5]", "{}", "100000000000000000000001"];
    for (amount, waits) in small.map(|amount| (amount, false)).into_iter().chain(large.map(|amount| (amount, true))) {
        let body = format!(r#"{{"action": "{ACTION}", "params": {{"amount": {amount}}}}}"#);
        let refusal = team.asker.raw("POST", CONSUME, body.into_bytes()).await.refused(401, "reauth_required");
        assert_eq!(refusal["challenge"].get("approval").is_some(), waits, "{amount}");
    }
    for params in [json!({"Amount": 5}), json!({"amount": 5, "AMOUNT": 9000}), json!({"amount": 5, "amount ": 9000})] {
        team.ask(CONSUME, &project_with(params)).await;
    }
    team.asker.sudo().await.post(CONSUME, project_with(json!({"amount": 5}))).await.is(200);
    waiting(&robot.api.post(GUARD, project_with(json!({"amount": 5}))).await);
    for (amount, status) in [(5, 200), (100, 403)] {
        shop.approved(json!({"params": {"amount": amount}})).await;
        shop.ask(json!({"params": {"amount": amount}})).await.is(status);
    }
}

#[tokio::test]
async fn text_that_is_plainly_a_decimal_number_counts_as_that_number() {
    let team = Team::start().await;
    let mut change = team.rules(&[ACTION], 1);
    change["approvalRules"][ACTION]["when"] = json!({"param": "amount", "atLeast": 500});
    team.asker.sudo().await.post(SETTINGS, change).await.is(200);
    let waits = async |amount: &str| {
        let refusal = team.asker.post(CONSUME, project_with(json!({"amount": amount}))).await.is(401);
        refusal["challenge"].get("approval").is_some()
    };
    for small in ["0", "20", "20.00", "0.125", "499.9999"] {
        assert!(!waits(small).await, "{small}");
    }
    // In much of the world, the point in 1.000 separates thousands.
    for other in ["500", "500.00", "1,000", "1.000", "1e3", "1e1", "-5", "+5", " 5", "05", "5.", ".5", "", "٥", "0x10"]
    {
        assert!(waits(other).await, "{other}");
    }
}

#[tokio::test]
async fn a_ruled_action_is_stored_where_the_first_release_does_not_look() {
    let team = Team::start().await;
    let actions = json!({
        ACTION: {"permission": null, "summary": "Delete {target}", "labels": {"why": "Why"}, "destructive": true},
        "archive": {"permission": null, "summary": "Archive {target}"},
    });
    team.world.set(json!({"customActions": actions})).await;
    let stored = async || {
        let item = team.world.items("SETTINGS").await.remove(0);
        Vec::from_iter(item["customActions"]["M"].as_object().unwrap().keys().cloned())
    };
    team.rule(&[ACTION], 1).await;
    assert_eq!(stored().await, ["archive"]);
    team.carry("/api/stmp/events", json!({"eventKey": "reauthentication", "active": false})).await.is(200);
    assert_eq!(stored().await, ["archive"]);
    assert_eq!(team.asker.get(SETTINGS).await.is(200)["customActions"], actions);
    clear_rules(&team).await;
    assert_eq!(stored().await, ["archive", ACTION]);
}

#[tokio::test]
async fn where_too_few_are_left_the_operator_is_the_way_out() {
    let team = Team::ruling(&[ACTION], 2).await;
    let Team { world, asker, approvers } = &team;
    let approved = team.approved(CONSUME, &project()).await;
    for member in &approvers[1..] {
        asker.sudo().await.post(STATUS, status(member, "deactivated")).await.is(200);
    }
    for (path, body) in [(SETTINGS, json!({"approvalRules": {}})), (CONSUME, project())] {
        says(&asker.post(path, body).await, 409, "approvers_missing", "countersign rules clear --reason");
    }
    let operator = Operator(&world.stack.services);
    assert!(operator.clear_rules(" ").await.is_err());
    assert_eq!(operator.clear_rules("Two have left").await.unwrap().len(), 2);
    assert!(operator.clear_rules("Again").await.unwrap().is_empty());
    let [record] = &world.audit("operator.clear_rules").await[..] else { panic!("one record was expected") };
    assert_eq!(
        [&record["details"]["reason"], &record["details"]["rules"]],
        [&json!("Two have left"), &team.rules(&[ACTION], 2)["approvalRules"]]
    );
    for member in approvers {
        assert!(mail(member, "all approvers").await.iter().any(|text| text.contains("Their reason: Two have left")));
    }
    assert_eq!(team.request(&approved).await["status"], "cancelled");
    asker.sudo().await.post(CONSUME, project()).await.is(200);
}
