//! Codes, challenges and counts that change between their reading and their use.

use std::sync::Arc;

use countersign_tests::factors::{App, PASSKEYS, PASSKEYS_CONFIRM, Passkey, REQUEST, TOTP, TOTP_CONFIRM};
use tokio::sync::Barrier;

use crate::prelude::*;
use crate::sign_in::factor::{demanding, sign_in};

const START: &str = "/api/auth-client/change-email/start";

fn move_of(person: &Person, to: &str) -> Value {
    json!({"currentEmail": person.email, "password": PASSWORD, "newEmail": to})
}

#[tokio::test]
async fn a_code_that_is_replaced_meanwhile_gives_no_token() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    let proof = user.confirm(json!({"code": user.mailed_code(&world, Value::Null).await}));
    world
        .proxy
        .pause("TOKEN")
        .between(proof, user.post(REQUEST, Value::Null))
        .await
        .refused(401, "invalid_credentials");
}

#[tokio::test]
async fn a_challenge_that_is_replaced_meanwhile_gives_no_token() {
    let world = World::start().await;
    let user = world.person("user").await;
    let mut passkey = Passkey::enrol(&world, &user.sudo().await).await.device;
    let proof = user.confirm(passkey.proof(&user, json!({})).await);
    world.proxy.pause("TOKEN").between(proof, user.challenge(json!({}))).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn a_challenge_that_is_answered_wrongly_meanwhile_opens_no_session() {
    let world = demanding().await;
    let user = world.person("user").await;
    let mut passkey = Passkey::enrol(&world, &user.sudo().await).await.device;
    let right = json!({"passkey": passkey.sign(sign_in(&world, &user, json!({})).await.body)});
    let mut wrong = right.clone();
    wrong["passkey"]["response"]["signature"] = json!("AAAA");
    let answers = (sign_in(&world, &user, right), sign_in(&world, &user, wrong));
    world.proxy.pause("ROSTER").between(answers.0, answers.1).await.refused(401, "invalid_credentials");
}

#[tokio::test]
async fn what_is_begun_again_meanwhile_is_not_finished() {
    let world = World::start().await;
    let user = world.person("user").await;
    let (app, mut passkey) = (App::scan(&user.sudo().await).await, Passkey::at(&world.stack.url));
    let made = passkey.create(user.sudo().await.post(PASSKEYS, Value::Null).await.is(200));
    user.sudo().await.post(START, move_of(&user, "first@example.com")).await.is(200);
    let code = json!({"code": world.code("first@example.com").await});
    for (end, body, start, again) in [
        (TOTP_CONFIRM, json!({"code": app.code(&world, 0)}), TOTP, Value::Null),
        (PASSKEYS_CONFIRM, json!({"passkey": made}), PASSKEYS, Value::Null),
        ("/api/auth-client/change-email/confirm", code, START, move_of(&user, "second@example.com")),
    ] {
        let sudo = user.sudo().await;
        let answer = world.proxy.pause("AUDIT").between(user.post(end, body), sudo.post(start, again)).await;
        answer.refused(401, "invalid_credentials");
    }
}

#[tokio::test]
async fn no_sixth_change_of_address_is_begun_beside_the_fifth() {
    let world = World::start().await;
    let user = world.person("user").await;
    let (change, apis) = (move_of(&user, "new@example.com"), [user.sudo().await, user.sudo().await]);
    for _ in 0..4 {
        user.sudo().await.post(START, change.clone()).await.is(200);
    }
    let [one, other] = apis.each_ref().map(|api| api.post(START, change.clone()));
    world.proxy.pause("EMAILCHANGES").between(one, other).await.refused(429, "too_many_attempts");
}

#[tokio::test]
async fn parallel_failures_stop_at_a_clients_limit() {
    let world = World::with(&[("SIGN_IN_FAILURES_PER_IP", "2")]).await;
    world.proxy.fail("UpdateItem", "CLIENT", 4, Fault::Held(vec![Arc::new(Barrier::new(4))]));
    let addresses = ["a", "b", "c", "d"].map(|name| format!("{name}@example.com"));
    let answers = join_all(addresses.iter().map(|address| world.api.sign_in(address, "wrong"))).await;
    assert_eq!([count(&answers, 401), count(&answers, 429)], [2, 2]);
}

/// The failure that starts a block may come as older ones age out, and leave room in the counter.
#[tokio::test]
async fn a_block_that_begins_meanwhile_stops_a_guess() {
    let world = World::start().await;
    let user = world.person("user").await;
    let until = world.clock.now().plus(900).millis().to_string();
    let counter = json!({"pk": {"S": format!("GUESSES#{}", user.id)}, "blockedUntil": {"N": until}});
    let block = world.database.call("PutItem", json!({"TableName": world.table(), "Item": counter}));
    let guess = user.confirm(json!({"password": PASSWORD}));
    world.proxy.pause_at("UpdateItem", "GUESSES").between(guess, block).await.refused(429, "too_many_attempts");
}
