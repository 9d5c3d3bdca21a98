//! A number in a caller's JSON is kept exactly, or refused by the name of its field.

use countersign_tests::Api;

use crate::prelude::*;

const LONG: [&str; 7] = [
    "89441000301234567891",
    "-9223372036854775809",
    "100000000000000000000",
    "4111222233334444555",
    "0.10000000000000000001",
    "9007199254740993.5",
    "1e-400",
];

async fn send(api: &Api, method: &str, path: &str, body: String) -> Answer {
    api.raw(method, path, body.into_bytes()).await
}

/// The answer as it was sent, because parsing it here would round what the server did not.
async fn text(api: &Api, method: &str, path: &str, body: &str) -> String {
    api.0.exchange(method, path, body.into()).await.unwrap().text().await.unwrap()
}

#[tokio::test]
async fn attributes_keep_every_digit_in_answers_lists_and_the_trail() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let attributes = format!(r#"{{"all":[{}],"sim":{}}}"#, LONG.join(","), LONG[0]);
    let (user, body) =
        (format!("/api/admin/users/{}", admin.id), format!(r#"{{"name":"N","attributes":{attributes}}}"#));
    let created = text(&admin, "POST", "/api/admin/agencies", &body).await;
    let agency =
        format!("/api/admin/agencies/{}/details", admin.list("/api/admin/agencies").await[0]["id"].as_str().unwrap());
    let mut answers = vec![created, text(&admin, "PATCH", &user, &body).await];
    for path in [&user, &agency] {
        answers.push(text(&admin, "PATCH", path, r#"{"name": "Renamed"}"#).await);
    }
    for path in ["/auth/me", "/api/admin/users", "/api/admin/agencies", "/api/admin/audit"] {
        answers.push(text(&admin, "GET", path, "").await);
    }
    for answer in answers {
        assert!(answer.contains(&attributes), "{answer}");
    }
    assert!(world.log().contains(&attributes));
}

#[tokio::test]
async fn two_numbers_that_differ_are_two_intents() {
    let world = World::start().await;
    world.set(json!({"customActions": {"pay": {"permission": null, "summary": "Pay {amount}"}}})).await;
    let user = world.person("user").await;
    for (approved, other, same) in [
        ("89441000301234567891", "89441000301234567892", "8.9441000301234567891e19"),
        ("0.10000000000000000001", "0.1", "0.100000000000000000010"),
        ("9007199254740993.0", "9007199254740992", "9007199254740993"),
        ("1e-400", "0", "0.1e-399"),
    ] {
        let intent = |amount: &str| format!(r#""action":"pay","params":{{"amount":{amount}}}"#);
        let proof = format!(r#"{{"password":"{PASSWORD}",{}}}"#, intent(approved));
        let sudo =
            user.holding(&send(&user, "POST", "/api/auth-client/reauth/confirm", proof).await.text("reauthToken"));
        let pay = async |amount| send(&sudo, "POST", CONSUME, format!("{{{}}}", intent(amount))).await;
        pay(other).await.refused(401, "reauth_token_mismatch");
        pay(same).await.is(200);
    }
}

#[tokio::test]
async fn a_long_number_is_challenged_approved_and_recorded_as_it_was_sent() {
    let world = World::start().await;
    world.set(json!({"customActions": {"pay": {"permission": null, "summary": "Pay {amount}"}}})).await;
    let admin = world.person("admin").await;
    for number in LONG {
        let params = format!(r#""params":{{"amount":{number}}}"#);
        let body = format!(r#"{{"action":"pay",{params}}}"#);
        let challenge = text(&admin, "POST", CONSUME, &body).await;
        assert!(challenge.contains(&format!(r#""summary":"Pay {number}""#)), "{challenge}");
        let approval = text(&admin.sudo().await, "POST", CONSUME, &body).await;
        for answer in [challenge, approval, text(&admin, "GET", "/api/admin/audit?event=action.pay", "").await] {
            assert!(answer.contains(&params), "{answer}");
        }
    }
}

#[tokio::test]
async fn a_number_that_its_field_cannot_hold_is_refused_by_name() {
    let world = World::start().await;
    let admin = world.person("super_admin").await;
    let user = format!("/api/admin/users/{}", admin.id);
    for (method, path, body, field) in [
        ("POST", "/api/admin/gemini-config", r#"{"temperature": 0.70000000000000000001}"#, "`temperature`"),
        ("POST", "/api/admin/gemini-config", r#"{"temperature": 1e-400}"#, "`temperature`"),
        (
            "POST",
            "/api/stmp/settings",
            r#"{"reauthTtlByAction": {"delete_user": 60.000000000000000001}}"#,
            "`reauthTtlByAction.delete_user`",
        ),
        ("PATCH", &user, r#"{"attributes": {"sizes": [1, 1e999]}}"#, "`attributes.sizes.1`"),
        ("PATCH", &user, r#"{"attributes": {"size": 1e-99999999999999999999}}"#, "`attributes.size`"),
        ("PATCH", &user, r#"{"attributes": 89441000301234567891}"#, "`attributes`"),
        ("PATCH", &user, r#"{"attributes": {"sim": {"\u0000number": ["1"]}}}"#, "`attributes.sim`"),
        ("PATCH", &user, "89441000301234567891", "must be a JSON object"),
    ] {
        send(&admin, method, path, body.to_owned()).await.invalid(field);
    }
}
