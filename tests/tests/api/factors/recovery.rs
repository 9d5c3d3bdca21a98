//! Recovery codes.

use countersign_tests::factors::*;

use crate::prelude::*;

#[tokio::test]
async fn each_code_works_once_and_the_last_opens_no_weaker_way() {
    let world = World::start().await;
    let user = world.person("user").await;
    let app = App::enrol(&world, &user.sudo().await).await;
    let (first, rest) = app.recovery_codes.split_first().unwrap();
    let by_hand = first.to_uppercase().replace('-', " ").replace('0', "O").replace('1', "l");
    user.confirm(json!({"recoveryCode": by_hand})).await.is(200);
    user.confirm(json!({"recoveryCode": first})).await.refused(401, "invalid_credentials");
    assert_eq!(user.get(FACTORS).await.is(200)["recoveryCodesLeft"], 9);
    assert!(world.mail_to(&user.email).await[0]["text"].as_str().unwrap().contains("You have 9 left"));

    for code in &rest[1..] {
        user.confirm(json!({"recoveryCode": code})).await.is(200);
    }
    let sudo = user.proven(json!({"recoveryCode": rest[0]})).await;
    assert_eq!(user.methods().await, json!(["totp"]));
    sudo.post(RECOVERY_CODES, Value::Null).await.is(200);
    assert_eq!(user.methods().await, json!(["totp", "recovery_code"]));
}

#[tokio::test]
async fn new_codes_need_a_factor_and_replace_the_old() {
    let world = World::start().await;
    let user = world.person("user").await;
    let sudo = user.sudo().await;
    sudo.post(RECOVERY_CODES, Value::Null).await.refused(409, "conflict");
    let app = App::enrol(&world, &sudo).await;
    let new = recovery_codes(&app.device.sudo(&world, &user).await.post(RECOVERY_CODES, Value::Null).await);
    assert_eq!(new.len(), 10);
    user.confirm(json!({"recoveryCode": app.recovery_codes[0]})).await.refused(401, "invalid_credentials");
    user.confirm(json!({"recoveryCode": new[0]})).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn two_codes_that_are_used_at_once_are_both_used_up() {
    let world = World::start().await;
    let user = world.person("user").await;
    let codes = App::enrol(&world, &user.sudo().await).await.recovery_codes;
    let use_both = || join_all(codes[..2].iter().map(|code| user.confirm(json!({"recoveryCode": code}))));
    world.proxy.gather("TOKEN", 2);
    assert_eq!(count(&use_both().await, 200), 2);
    assert_eq!(count(&use_both().await, 401), 2);
}
