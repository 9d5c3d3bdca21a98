//! Re-authenticating with a code that is sent by mail.

mod intent;
mod limits;

use countersign_tests::factors::{REQUEST, other_than};

use crate::prelude::*;

#[tokio::test]
async fn a_code_changes_a_password_and_works_once() {
    let world = World::start().await;
    let user = world.person("user").await;
    assert_eq!(user.methods().await, json!(["password", "email_code"]));
    user.confirm(json!({"code": "123456"})).await.refused(404, "code_not_found");
    assert_eq!(user.post(REQUEST, Value::Null).await.is(200)["expiresInSeconds"], 300);
    let body = json!({"code": world.code(&user.email).await, "action": "change_password"});
    let sudo = user.proven(body.clone()).await;
    user.confirm(body).await.refused(404, "code_not_found");

    let change = json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin"});
    sudo.post("/api/auth-client/change-password", change).await.is(200);
    user.sign_in(&user.email, "copper meadow violin").await.is(200);
    assert_eq!(world.audit("action.change_password").await[0]["details"]["method"], "email_code");
}

#[tokio::test]
async fn an_admin_without_a_password_uses_a_code_on_the_admin_route() {
    let world = World::start().await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    assert_eq!(admin.methods().await, json!(["email_code"]));
    let code = admin.mailed_code(&world, Value::Null).await;
    admin.post("/api/admin/reauth", json!({"code": other_than(&code)})).await.refused(401, "invalid_credentials");
    let token = admin.post("/api/admin/reauth", json!({"code": code})).await.text("token");
    delete(&admin.holding(&token), &user).await.is(200);
}

#[tokio::test]
async fn a_code_is_taken_as_people_paste_it() {
    let world = World::start().await;
    let user = world.passwordless("user").await;
    fn digits_from(zero: u32, code: &str) -> String {
        code.chars().map(|digit| char::from_u32(zero + digit.to_digit(10).unwrap()).unwrap()).collect()
    }
    let forms: [fn(&str) -> String; 5] = [
        |code| format!(" {} {}\r\n", &code[..3], &code[3..]),
        |code| format!("{}-{}.", &code[..3], &code[3..]),
        |code| format!("\u{200b}{}\u{a0}{}\u{feff}", &code[..3], &code[3..]),
        |code| digits_from(0xff10, code),
        |code| digits_from(0x660, code),
    ];
    for form in forms {
        user.confirm(json!({"code": form(&user.mailed_code(&world, Value::Null).await)})).await.is(200);
    }
}

#[tokio::test]
async fn bad_input_is_named_sends_nothing_and_costs_no_guess() {
    let world = World::start().await;
    let user = world.person("user").await;
    user.post(REQUEST, Value::Null).await.is(200);
    let before = world.data().await;
    for (body, cause) in [
        (json!({"method": "password"}), "`method`"),
        (json!({"method": "sms"}), "`method`"),
        (json!({"email": "other@example.com"}), "email"),
        (json!({"action": "delete everything"}), "`action`"),
        (json!({"params": []}), "`params`"),
    ] {
        user.post(REQUEST, body).await.invalid(cause);
    }
    for code in [json!(123_456), json!(" - "), json!("1".repeat(129))] {
        user.confirm(json!({"code": code})).await.invalid("`code`");
    }
    user.post(REQUEST, json!({"method": "passkey"})).await.refused(403, "method_not_allowed");
    world.api.post(REQUEST, Value::Null).await.refused(401, "unauthorized");
    assert_eq!(world.data().await, before);
    assert!(world.items("GUESSES").await.is_empty());
}

#[tokio::test]
async fn a_code_belongs_to_the_session_that_asked_for_it() {
    let world = World::start().await;
    let (user, stranger) = (world.person("user").await, world.person("user").await);
    let body = json!({"code": user.mailed_code(&world, Value::Null).await});
    user.in_another_session().await.confirm(body.clone()).await.refused(404, "code_not_found");
    stranger.confirm(body.clone()).await.refused(404, "code_not_found");
    user.confirm(body).await.is(200);
}

#[tokio::test]
async fn a_change_of_password_voids_a_code() {
    let world = World::start().await;
    let user = world.person("user").await;
    let code = user.mailed_code(&world, Value::Null).await;
    let change = json!({"currentPassword": PASSWORD, "newPassword": "copper meadow violin"});
    user.sudo().await.post("/api/auth-client/change-password", change).await.is(200);
    user.confirm(json!({"code": code})).await.refused(404, "code_not_found");
}

#[tokio::test]
async fn switched_off_codes_remain_only_for_an_admin_with_nothing_else() {
    let world = World::start().await;
    let (owner, admin) = (world.person("super_admin").await, world.passwordless("admin").await);
    let user = world.passwordless("user").await;
    let code = user.mailed_code(&world, Value::Null).await;
    owner.sudo().await.post("/api/stmp/events", json!({"eventKey": "reauthentication", "active": false})).await.is(200);

    user.confirm(json!({"code": code})).await.refused(403, "method_not_allowed");
    assert_eq!(user.post(REQUEST, Value::Null).await.refused(403, "method_not_allowed")["methods"], json!([]));
    assert_eq!(user.get("/api/auth-client/reauth").await.is(200)["authMethod"], Value::Null);
    assert_eq!(owner.methods().await, json!(["password"]));
    admin.confirm(json!({"code": admin.mailed_code(&world, Value::Null).await})).await.is(200);
}
