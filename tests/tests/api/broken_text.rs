//! JSON that is valid and still cannot be taken as it stands: half of a surrogate pair, or a name that is given twice.

use countersign_tests::Api;
use countersign_tests::app::{ACTION, GUARD, asking};
use countersign_tests::team::{Team, waiting};

use crate::prelude::*;

/// Sends `body` with the first half of an emoji in the place of each `HALF`.
async fn send_cut(api: &Api, method: &str, path: &str, body: Value) -> Answer {
    api.raw(method, path, body.to_string().replace("HALF", r"\ud83d").into_bytes()).await
}

#[tokio::test]
async fn half_an_emoji_is_accepted_outside_the_intent() {
    let team = Team::start().await;
    let (shop, admin) = (team.world.key(json!({})).await, &team.asker);
    let user = json!({"id": 42, "email": "kim@example.com", "name": "Kim HALF"});
    let asked = send_cut(&shop.api, "POST", GUARD, asking(json!({"reason": "Ship 🚢 it HALF", "user": user}))).await;
    let request = &asked.refused(403, "approval_required")["request"];
    assert_eq!([&request["reason"], &request["requester"]["user"]["name"]], ["Ship 🚢 it \u{fffd}", "Kim \u{fffd}"]);

    let edit = json!({"name": "HALF!", "attributes": {"notes": ["HALF"]}});
    let edited = send_cut(admin, "PATCH", &format!("/api/admin/users/{}", admin.id), edit).await.is(200);
    assert_eq!([&edited["name"], &edited["attributes"]["notes"][0]], ["\u{fffd}!", "\u{fffd}"]);

    team.rule(&[ACTION], 1).await;
    let sent = admin
        .sudo()
        .await
        .with("x-approval-reason", "Ship%20it%20%F0%9F")
        .post(CONSUME, json!({"action": ACTION}))
        .await;
    assert_eq!(team.request(&waiting(&sent)).await["reason"], "Ship it \u{fffd}");
}

#[tokio::test]
async fn within_the_intent_the_error_names_the_field() {
    let world = World::start().await;
    let (shop, admin) = (world.backend().await, world.person("admin").await);
    for (changes, field) in [
        (json!({"params": {"reason": "HALF"}}), "`params.reason` has half"),
        (json!({"params": {"list": [{"HALF": 1}]}}), "`params.list.0` has a name with half"),
        (json!({"target": "HALF"}), "`target` has half"),
    ] {
        send_cut(&shop.api, "POST", GUARD, asking(changes)).await.invalid(field);
    }
    let user = json!({"email": "new@example.com", "role": "user", "name": "HALF"});
    send_cut(&admin, "POST", "/api/admin/users", user).await.invalid("`name` has half");
}

#[tokio::test]
async fn a_name_that_is_given_twice_is_refused_at_any_depth() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    for (path, body, field) in [
        (CHANGE_ROLE, r#"{"userId": "usr_1", "role": "pm", "role": "admin"}"#, "`role`"),
        (CONSUME, r#"{"action": "pay", "params": {"amount": 5, "\u0061mount": 5000}}"#, "`params.amount`"),
        ("/api/stmp/settings", r#"{"customActions": {"pay": {}, "pay": {}}}"#, "`customActions.pay`"),
    ] {
        admin.raw("POST", path, body.into()).await.invalid(&format!("{field} is given twice"));
    }
}
