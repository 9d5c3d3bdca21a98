//! Each change of factors is an intent of its own.

use countersign_tests::factors::*;

use super::*;

#[tokio::test]
async fn a_token_for_one_route_is_no_good_on_the_others() {
    let world = World::start().await;
    world.set(json!({"requireBoundTokens": true})).await;
    let user = world.person("user").await;
    let empty = json!({"action": "manage_factors", "target": user.id, "params": {}});
    let app = App::enrol(
        &world,
        &user.holding(&user.token_for(intent_of(&user.post(TOTP, Value::Null).await.is(401))).await),
    )
    .await;
    let bound_to = async |mut intent: Value| {
        intent["totp"] = json!(app.device.next_code(&world));
        user.proven(intent).await
    };

    let routes = [PASSKEYS, TOTP, RECOVERY_CODES];
    for approved in routes {
        let sudo = bound_to(intent_of(&user.post(approved, Value::Null).await.is(401))).await;
        for other in routes.into_iter().filter(|route| *route != approved) {
            sudo.post(other, Value::Null).await.refused(401, "reauth_token_mismatch");
        }
        sudo.post(approved, Value::Null).await.is(200);

        let sudo = bound_to(empty.clone()).await;
        sudo.post(approved, Value::Null).await.refused(401, "reauth_token_mismatch");
    }
}

#[tokio::test]
async fn a_second_app_is_said_to_replace_the_first() {
    let world = World::start().await;
    let user = world.person("user").await;
    let first = challenge(&user, "POST", TOTP, Value::Null).await;
    assert_eq!((&first["summary"], &first["destructive"]), (&json!("Add an authenticator app"), &json!(false)));
    App::enrol(&world, &user.sudo().await).await;
    let second = challenge(&user, "POST", TOTP, Value::Null).await;
    assert_eq!(
        [&second["summary"], &second["button"]],
        ["Replace your authenticator app with a new one", "Replace app"]
    );
}

#[tokio::test]
async fn the_passkey_that_is_removed_is_named() {
    let world = World::start().await;
    let user = world.person("user").await;
    let passkey = Passkey::at(&world.stack.url).create(user.sudo().await.post(PASSKEYS, Value::Null).await.is(200));
    let id = user.post(PASSKEYS_CONFIRM, json!({"passkey": passkey, "name": "Blue key {target}"})).await.text("id");
    let removal = challenge(&user, "DELETE", &format!("{FACTORS}/{id}"), Value::Null).await;
    assert_eq!(removal["summary"], "Remove the passkey \"Blue key {target}\"");
    assert_eq!(
        lines(&removal)[2..],
        [
            "Passkey: Blue key {target}",
            "Effect: It is your last factor, so your recovery codes go with it.",
            &format!("Factor id: {id}")
        ]
    );
}
