//! The adopter's own actions. The table of guarded routes covers their bad tokens.

use crate::prelude::*;

async fn world_with(permission: Option<&str>, summary: &str) -> World {
    let world = World::start().await;
    world.set(json!({"customActions": {"pay": {"permission": permission, "summary": summary}}})).await;
    world
}

#[tokio::test]
async fn an_approval_names_the_intent_and_the_person_and_is_audited() {
    let world = world_with(None, "Pay {target}").await;
    let user = world.person("user").await;
    let intent = json!({"action": "pay", "target": "inv_7", "params": {"amount": 12.5, "to": {"name": "Zoë"}}});
    let api = user.holding(&user.token_for(intent.clone()).await).with("user-agent", "Firefox");
    let approval = api.post(CONSUME, intent.clone()).await.is(200);

    let record = world.last_audit().await;
    let mut expected = intent.clone();
    expected["user"] = json!({"id": user.id, "email": user.email, "role": "user"});
    expected["subject"] = Value::Null;
    expected["tokenId"] = record["tokenId"].clone();
    assert_eq!(approval, expected);
    assert_eq!(
        ["event", "action", "actorId", "targetType", "targetId", "userAgent"].map(|field| &record[field]),
        ["action.pay", "pay", &user.id, "custom", "inv_7", "Firefox"]
    );
    assert_eq!(record["details"], json!({"method": "password", "params": intent["params"]}));
}

#[tokio::test]
async fn the_permission_is_that_of_the_settings_as_they_are_now() {
    let world = world_with(Some("submissions:approve"), "Pay").await;
    let (reviewer, pm) = (world.person("reviewer").await, world.person("pm").await);
    let (as_reviewer, as_pm, pay) = (reviewer.sudo().await, pm.sudo().await, || json!({"action": "pay"}));
    assert_eq!(as_pm.post(CONSUME, pay()).await.refused(403, "forbidden")["permission"], "submissions:approve");
    reviewer.post(CONSUME, pay()).await.refused(401, "reauth_required");

    world.set(json!({"customActions": {"pay": {"permission": "tasks:create", "summary": "Pay"}}})).await;
    as_reviewer.post(CONSUME, pay()).await.refused(403, "forbidden");
    let approval = as_pm.post(CONSUME, pay()).await.is(200);
    assert_eq!((&approval["target"], &approval["params"]), (&Value::Null, &json!({})));
}

#[tokio::test]
async fn only_a_registered_action_on_an_exact_target_spends_a_token() {
    let world = world_with(None, "Pay").await;
    let api = world.person("super_admin").await.sudo().await;
    let before = world.data().await;
    let built_in = cases().into_iter().filter(|case| case.route != CONSUME).map(|case| case.action);
    for action in built_in.chain(["refund", "PAY"]) {
        api.post(CONSUME, json!({"action": action})).await.invalid("`action` must be one of `customActions`");
    }
    api.post(CONSUME, json!({})).await.invalid("`action` is required");
    for target in ["", " inv_7", "inv_7\n", &"x".repeat(257)] {
        api.post(CONSUME, json!({"action": "pay", "target": target})).await.invalid("`target`");
    }
    assert_eq!(world.data().await, before);
    api.post(CONSUME, json!({"action": "pay", "target": "inv_7"})).await.is(200);
}

#[tokio::test]
async fn no_switch_spares_a_custom_action_its_token() {
    let world = world_with(None, "Pay").await;
    world.set(switches(false)).await;
    world.person("user").await.post(CONSUME, json!({"action": "pay"})).await.refused(401, "reauth_required");
}

#[tokio::test]
async fn the_challenge_and_the_mail_show_the_summary() {
    let world = world_with(None, "Pay {amount} to {target:user} of {from:agency}: {note} ({*})").await;
    let (pm, sam) = (world.person("pm").await, world.passwordless("user").await);
    let agency = world.agency(&pm, &pm).await;
    let summary = async |intent: &Value| pm.post(CONSUME, intent.clone()).await.is(401)["challenge"]["summary"].take();

    let intent =
        json!({"action": "pay", "target": sam.id, "params": {"amount": 12, "from": agency, "note": "{target}"}});
    let expected = format!("Pay 12 to {} of North Studio: {{target}} (amount, from, note)", sam.email);
    assert_eq!(summary(&intent).await, expected);
    pm.post("/api/auth-client/reauth/request", intent).await.is(200);
    assert!(world.mail_to(&pm.email).await[0]["text"].as_str().unwrap().contains(&expected));

    let unknown = json!({"action": "pay", "target": "usr_gone", "params": {"from": "agc_gone"}});
    assert_eq!(summary(&unknown).await, "Pay (not specified) to usr_gone of agc_gone: (not specified) (from)");
}
