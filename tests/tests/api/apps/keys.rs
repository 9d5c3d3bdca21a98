//! Making, listing and revoking keys. The table of guarded routes covers their tokens and roles.

use super::*;

#[tokio::test]
async fn a_key_is_shown_once_and_listed_with_its_last_use() {
    let world = World::start().await;
    world.register_action().await;
    let owner = world.person("super_admin").await;
    let origins = [" https://Shop.example.com:443/", ORIGIN, "http://localhost:3000"];
    let body = json!({"name": " Shop ", "kind": "app", "actions": [ACTION, ACTION], "returnOrigins": origins});
    let made = owner.sudo().await.post(KEYS, body).await;
    let (shop, mut shown) = (Backend::of(&world.api, &made), made.is(201));
    assert_eq!(shop.key.split('_').map(str::len).collect::<Vec<_>>(), ["cskey".len(), 16, 64]);
    shown.as_object_mut().unwrap().remove("key");
    assert_eq!(
        ["name", "actions", "returnOrigins", "createdBy", "lastUsedAt"].map(|field| shown[field].clone()),
        [json!("Shop"), json!([ACTION]), json!(["http://localhost:3000", ORIGIN]), json!(owner.id), Value::Null]
    );
    assert_eq!(owner.list(KEYS).await, [shown]);
    assert_eq!(world.last_audit().await["targetId"], shop.key_id);

    world.clock.advance(5);
    shop.open(same()).await;
    assert_eq!(owner.list(KEYS).await[0]["lastUsedAt"], world.clock.now().to_string());
    world.revoke(&shop).await;
    assert!(owner.list(KEYS).await.is_empty());
    owner.send("DELETE", &format!("{KEYS}/{}", shop.key_id), Value::Null).await.refused(404, "not_found");
}

#[tokio::test]
async fn a_key_is_only_for_custom_actions_and_safe_origins() {
    let world = World::start().await;
    world.register_action().await;
    let owner = world.person("super_admin").await;
    let mut refused = vec![
        ("actions", json!([])),
        ("actions", json!(["delete_user"])),
        ("kind", json!("admin")),
        ("name", json!(" ")),
    ];
    let origins =
        ["shop.example.com", "http://shop.example.com", "https://*.example.com", "https://a.example/path", "null"];
    refused.extend(origins.map(|origin| ("returnOrigins", json!([origin]))));
    refused.push(("returnOrigins", (0..21).map(|number| format!("https://a{number}.example")).collect()));
    for (field, value) in refused {
        let mut body = json!({"name": "Shop", "kind": "app", "actions": [ACTION]});
        body[field] = value;
        owner.post(KEYS, body).await.invalid(&format!("`{field}"));
    }
}

#[tokio::test]
async fn a_wrong_key_is_refused_on_every_route_with_its_remedy() {
    let (world, shop) = shop().await;
    let (kim, rival, revoked) =
        (shop.approved(same()).await, world.key(json!({"name": "Rival"})).await, world.key(same()).await);
    world.revoke(&revoked).await;
    let (asker, secret) = (shop.key.rsplit_once('_').unwrap().0, rival.key.rsplit_once('_').unwrap().1);
    let session = world.person("super_admin").await.access_token;
    let wrong = ["", "cskey_", &shop.key[..80], &format!("{asker}_{secret}"), &revoked.key, &session];
    let routes = [
        ("POST", GUARD.to_owned(), asking(same())),
        ("GET", kim.request(""), Value::Null),
        ("POST", kim.request("/cancel"), Value::Null),
        ("PUT", KIM.to_owned(), json!({"email": "thief@example.com"})),
        ("DELETE", KIM.to_owned(), Value::Null),
        ("POST", format!("{KIM}/link"), Value::Null),
    ];
    let before = world.data().await;
    for (key, (method, path, body)) in wrong.iter().flat_map(|key| routes.iter().map(move |route| (key, route))) {
        // These two take a session as well, and so have another answer for what is no key at all.
        if path.starts_with("/api/requests/") && !key.starts_with("cskey_") {
            assert!(matches!(world.api.signed_in(key).send(method, path, body.clone()).await.status, 401 | 404));
            continue;
        }
        let refusal = world.api.signed_in(key).send(method, path, body.clone()).await.refused(401, "unauthorized");
        assert!(refusal["message"].as_str().unwrap().contains("under Keys"), "{refusal}");
    }
    assert_eq!((world.metric("KeysRefused"), world.data().await), (32, before));
    let pasted = world.api.with("authorization", &format!("Basic cHJveHk=, bearer  {} ", shop.key));
    pasted.post(GUARD, asking(same())).await.is(200);
}

#[tokio::test]
async fn a_key_is_replaced_without_a_gap() {
    let (world, old) = shop().await;
    let kim = old.open(same()).await;
    let app = App::enrol(&world, &kim.for_factors().await).await.device;
    let new = world.key(json!({"name": "SHOP"})).await;
    assert_eq!(new.open(same()).await.access_token, kim.access_token);
    app.sudo(&world, &kim).await.post(&kim.request("/approve"), Value::Null).await.is(200);
    new.ask(same()).await.is(200);

    let kim = new.open(same()).await;
    world.revoke(&old).await;
    assert_eq!(kim.methods().await, json!(["totp", "recovery_code"]));
}

#[tokio::test]
async fn a_custom_action_that_is_older_than_a_built_in_one_of_its_name_goes_on() {
    let world = World::start().await;
    world.register_action().await;
    let settings = world.dump().await["SETTINGS#stack"].to_string().replace(ACTION, "approve_request");
    let item: Value = serde_json::from_str(&settings).unwrap();
    world.database.call("PutItem", json!({"TableName": world.table(), "Item": item})).await.unwrap();
    world
        .set(json!({"customActions": {"approve_request": {"permission": null, "summary": "Grant leave {target}"}}}))
        .await;

    let (user, intent) =
        (world.passwordless("user").await, json!({"action": "approve_request", "target": "7", "params": {}}));
    let api = user.proven(json!({"code": user.mailed_code(&world, intent.clone()).await})).await;
    assert!(world.mail_to(&user.email).await[0]["text"].as_str().unwrap().contains("Grant leave 7"));
    api.post("/api/auth-client/reauth/consume", intent).await.is(200);
}
