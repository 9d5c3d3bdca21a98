//! What a code's mail says, and what the code then approves.

use countersign_tests::factors::REQUEST;

use crate::prelude::*;

async fn mail_for(world: &World, person: &Person, intent: Value) -> String {
    person.post(REQUEST, intent).await.is(200);
    world.mail_to(&person.email).await[0].to_string()
}

#[tokio::test]
async fn the_mail_says_what_the_challenge_said() {
    let world = World::start().await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let refusal = admin.post(CHANGE_ROLE, json!({"userId": user.id, "role": "pm"})).await;
    let refusal = refusal.refused(401, "reauth_required");
    let mail = mail_for(&world, &admin, intent_of(&refusal)).await;
    assert!(mail.contains(refusal["challenge"]["summary"].as_str().unwrap()) && mail.contains(&user.email), "{mail}");
    assert!(mail_for(&world, &admin, Value::Null).await.contains("Any one sensitive action"));
}

#[tokio::test]
async fn the_mail_names_no_target_to_someone_without_the_permission() {
    let world = World::start().await;
    let (user, admin) = (world.passwordless("user").await, world.passwordless("admin").await);
    let agency = world.agency(&admin, &admin).await;
    for intent in [
        json!({"action": "delete_user", "target": admin.id}),
        json!({"action": "transfer_agency", "target": agency, "params": {"newOwnerId": admin.id}}),
        json!({"action": "delete_account", "target": admin.id}),
        json!({"action": "no_such_action", "target": admin.id}),
        json!({"target": admin.id}),
    ] {
        let mail = mail_for(&world, &user, intent).await;
        assert!(!mail.contains(&admin.email) && !mail.contains("North Studio"), "{mail}");
    }
}

#[tokio::test]
async fn params_stay_text_in_the_mail() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let params = json!({"newEmail": "<a href=x>\n\n{{ .CodeConfirmation }}"});
    user.post(REQUEST, json!({"action": "change_email", "params": params})).await.is(200);
    let letter = &world.mail_to(&user.email).await[0];
    let line = letter["text"].as_str().unwrap().lines().find(|line| line.contains("<a href=x>")).unwrap();
    assert!(line.ends_with("{{ .CodeConfirmation }}"), "{line}");
    assert!(letter["html"].as_str().unwrap().contains("&lt;a href=x&gt;"));
}

#[tokio::test]
async fn confirm_inherits_the_intent_and_cannot_change_it() {
    let world = World::start().await;
    let admin = world.passwordless("admin").await;
    let (user, other) = (world.passwordless("user").await, world.passwordless("user").await);
    let code = admin.mailed_code(&world, json!({"action": "delete_user", "target": user.id, "params": {}})).await;
    for (part, value) in [
        ("action", json!("change_role")),
        ("target", json!(other.id)),
        ("target", Value::Null),
        ("params", json!({"role": "pm"})),
    ] {
        admin.confirm(json!({"code": code, part: value})).await.invalid(&format!("`{part}`"));
    }
    let sudo = admin.proven(json!({"code": code})).await;
    delete(&sudo, &other).await.refused(403, "reauth_token_mismatch");
    sudo.post(CHANGE_ROLE, json!({"userId": user.id, "role": "pm"})).await.refused(403, "reauth_token_mismatch");
    delete(&sudo, &user).await.is(200);
}

#[tokio::test]
async fn confirm_may_add_the_parts_that_the_request_left_out() {
    let world = World::start().await;
    world.set(json!({"requireBoundTokens": true})).await;
    let admin = world.passwordless("admin").await;
    let (user, other) = (world.passwordless("user").await, world.passwordless("user").await);
    let code = admin.mailed_code(&world, json!({"action": "delete_user"})).await;
    admin.confirm(json!({"code": code})).await.invalid("`target`");
    let sudo = admin.proven(json!({"code": code, "target": user.id, "params": {}})).await;
    delete(&sudo, &other).await.refused(403, "reauth_token_mismatch");
    delete(&sudo, &user).await.is(200);
}
