//! Bad input is refused by its cause, changes nothing, and leaves the token unspent.

use crate::prelude::*;

#[tokio::test]
async fn every_action_names_what_is_wrong_with_a_body() {
    for case in cases() {
        let world = World::start().await;
        let caller = world.person(case.role).await;
        let (request, api) = (case.stage(&world, &caller).await, caller.sudo().await);
        let before = world.data().await;
        let send = async |body: &[u8]| api.raw(request.method, &request.path, body.to_vec()).await;
        send(b"{\"userId\":").await.invalid("not valid JSON");
        send(b"[]").await.invalid("JSON object");
        send(b"{\"a\":\"\xff\"}").await.invalid("UTF-8");
        send("[".repeat(10_000).as_bytes()).await.invalid("not valid JSON");
        send(&[b' '; 65_537]).await.refused(413, "payload_too_large");
        let fields = request.body.as_object().unwrap().keys().map(String::as_str);
        for field in fields.chain(["reauthToken", "misspelt"]) {
            let mut body = request.body.clone();
            body[field] = json!([[7]]);
            send(body.to_string().as_bytes()).await.invalid(&format!("`{field}"));
        }
        assert_eq!(world.data().await, before);
        // As an editor on Windows saves it.
        assert!(send(format!("\u{feff}{}\r\n", request.body).as_bytes()).await.status < 300, "{}", case.action);
    }
}

#[tokio::test]
async fn an_unknown_or_malformed_id_is_refused_before_a_token_is_asked_for() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    admin.post(DELETE_USER, json!({"userId": "usr_nobody"})).await.refused(404, "not_found");
    admin.send("DELETE", "/api/admin/agencies/agc_none", Value::Null).await.refused(404, "not_found");
    admin.post(DELETE_USER, json!({})).await.invalid("`userId` is required");
    for id in [String::new(), "a#b".to_owned(), "x".repeat(129)] {
        admin.post(DELETE_USER, json!({"userId": id})).await.invalid("`userId`");
    }
    admin.send("DELETE", "/api/admin/agencies/a%20b%00", Value::Null).await.invalid("`id`");
    world.api.raw("POST", DELETE_USER, b"{".to_vec()).await.refused(401, "unauthorized");
    admin.get("/api/admin/nothing").await.refused(404, "not_found");
}

#[tokio::test]
async fn an_error_never_quotes_a_value_that_may_be_secret() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for (path, body) in [
        ("/api/admin/reauth", json!({"password": 8_675_309_123_456_u64})),
        ("/api/admin/gemini-config", json!({"temperature": "8675309123456"})),
        ("/auth/login", json!({"email": "8675309123456", "password": PASSWORD})),
    ] {
        assert!(!admin.post(path, body).await.is(400).to_string().contains("8675309123456"));
    }
}

#[tokio::test]
async fn whatever_depth_is_accepted_can_be_read_back_from_every_list() {
    let world = World::start().await;
    let (admin, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let nested = |levels: usize| (2..levels).fold(json!(0), |inner, _| json!([inner]));
    let edit = async |levels| {
        user.send("PATCH", &format!("/api/admin/users/{}", user.id), json!({"attributes": {"a": nested(levels)}})).await
    };
    for levels in [65, 127] {
        edit(levels).await.invalid("nested more than 64");
    }
    edit(64).await.is(200);
    assert_eq!(admin.list("/api/admin/audit").await[0]["details"]["new"]["attributes"]["a"], nested(64));
    assert_eq!(admin.list("/api/admin/users").await.len(), 2);
}

#[tokio::test]
async fn a_number_that_the_table_cannot_hold_is_named() {
    let world = World::start().await;
    let sudo = world.person("admin").await.sudo().await;
    sudo.post("/api/admin/gemini-config", json!({"temperature": 1e-200})).await.invalid("`temperature`");
    sudo.post("/api/admin/gemini-config", json!({"temperature": 1e-6})).await.is(200);
}

#[tokio::test]
async fn a_user_is_found_by_any_spelling_of_their_address() {
    let world = World::start().await;
    let (admin, sam) = (
        world.passwordless("admin").await,
        world.account(json!({"email": "sam@bücher.example", "role": "user"})).await,
    );
    for typed in ["SAM@B%C3%BCcher.example", "mailto:sam@xn--bcher-kva.example", "Sam@"] {
        assert_eq!(admin.list(&format!("/api/admin/users?email={typed}")).await[0]["id"], sam.id, "{typed}");
    }
}

#[tokio::test]
async fn the_error_for_an_unknown_field_lists_every_field_that_is_known() {
    let world = World::start().await;
    let (shop, admin) = (world.backend().await, world.person("admin").await);
    for (api, path, known) in [
        (&shop.api, "/api/guard", &["action", "target", "params", "user"][..]),
        (&admin, CONSUME, &["action", "target", "params", "expectUser", "reauthToken"]),
        (&admin, "/api/auth-client/reauth/request", &["method", "action", "target", "params"]),
        (&admin, "/api/auth-client/reauth/confirm", &["password", "action", "target", "params"]),
        (&admin, DELETE_USER, &["userId", "userIds", "reauthToken"]),
        (&admin, "/api/auth-client/delete-account", &["reauthToken"]),
    ] {
        let refusal = api.post(path, json!({"taget": 7})).await;
        known.iter().for_each(|field| refusal.invalid(&format!("`{field}`")));
    }
}
