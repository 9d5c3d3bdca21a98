//! Asking, approving and spending.

use super::*;

#[tokio::test]
async fn an_approval_is_spent_once_by_asking_again() {
    let (world, shop) = shop().await;
    let ask = json!({"params": {"keepFiles": true}, "reason": "Unused", "returnUrl": format!("{ORIGIN}/back?to=1")});
    let first = shop.ask(ask.clone()).await;
    let request = first.refused(403, "approval_required")["request"].take();
    let (id, url) = (request["id"].as_str().unwrap(), request["url"].as_str().unwrap());
    assert!(url.starts_with(&format!("{}/approve/{id}#csticket_", world.stack.url)), "{url}");
    assert_eq!([&request["status"], &request["summary"]], ["pending", "Delete the project prj_1"]);
    assert_eq!(request["expiresAt"], world.clock.now().plus(600).to_string());
    let details = [("Application", "Shop"), ("Reason", "Unused"), ("Target", "prj_1"), ("keepFiles", "true")];
    assert_eq!(request["details"], json!(details.map(|(label, value)| json!({"label": label, "value": value}))));

    let again = shop.ask(ask.clone()).await;
    assert_eq!((&again.body["request"], again.header("retry-after")), (&request, "2"));
    let kim = shop.open(ask.clone()).await;
    assert_eq!(kim.get(&kim.request("")).await.text("returnUrl"), format!("{ORIGIN}/back?to=1"));
    assert_eq!(kim.approve(&kim.token().await).await.text("status"), "approved");
    let mail = &world.mail_to("kim@example.com").await[0];
    assert_eq!(mail["subject"], "Your confirmation code for Shop");
    let text = mail["text"].as_str().unwrap();
    assert!(
        text.contains("Delete the project prj_1\n\nApplication: Shop\nReason: Unused\nTarget: prj_1\nkeepFiles: true")
    );
    assert!(!text.contains(&world.stack.url), "{text}");

    assert_eq!(shop.status_of(&kim).await, "approved");
    world.proxy.take_calls();
    let approval = shop.ask(ask.clone()).await.is(200);
    let calls = world.proxy.take_calls();
    assert_eq!(Vec::from_iter(calls.iter().map(|call| &call.operation)), ["BatchGetItem", "TransactWriteItems"]);
    let by = json!([{"id": kim.id, "email": kim.email, "method": "email_code", "at": world.clock.now().to_string()}]);
    let user = json!({"id": 42, "email": kim.email, "name": "Kim"});
    assert_eq!(
        approval,
        json!({"action": ACTION, "target": "prj_1", "params": {"keepFiles": true}, "user": user, "requestId": id, "approvedBy": by})
    );
    let record = world.last_audit().await;
    assert_eq!(
        [&record["actorId"], &record["targetId"], &record["details"]["keyId"]],
        [&kim.id, "prj_1", &shop.key_id]
    );
    assert_eq!(record["tokenId"], world.audit("REAUTH_SUCCESS").await.last().unwrap()["tokenId"]);
    assert_eq!(story(&world, &kim).await, ["request.created", "action.approve_request", SPENT]);
    assert_eq!(world.metric("RequestsMade"), 1);

    assert_ne!(shop.open(ask).await.request_id(), id);
    assert_eq!(shop.status_of(&kim).await, "used");
    let stored = json!([world.dump().await, world.lines()]).to_string();
    assert!([&shop.key, &kim.access_token, "first session"].iter().all(|secret| !stored.contains(secret)));
}

#[tokio::test]
async fn an_approval_is_for_one_asker_user_session_and_intent() {
    let (world, _) = shop().await;
    let action = json!({"permission": null, "summary": "Delete"});
    world.set(json!({"customActions": {ACTION: action, "archive": action}})).await;
    let (shop, rival) =
        (world.key(json!({"actions": [ACTION, "archive"]})).await, world.key(json!({"name": "Shop 2"})).await);
    let kim = shop.approved(json!({"params": {"n": 1}})).await;
    for (backend, mut change) in [
        (&rival, same()),
        (&shop, json!({"user": {"id": 43, "email": "kim@example.com"}})),
        (&shop, json!({"session": "a thief's"})),
        (&shop, json!({"action": "archive"})),
        (&shop, json!({"target": "prj_2"})),
        (&shop, json!({"target": null})),
        (&shop, json!({"params": {"n": "1"}})),
    ] {
        change.as_object_mut().unwrap().entry("params").or_insert(json!({"n": 1}));
        assert_ne!(backend.open(change.clone()).await.request_id(), kim.request_id());
        change["requestId"] = json!(kim.request_id());
        backend.ask(change).await.refused(404, "not_found");
    }
    rival.api.get(&kim.request("")).await.refused(404, "not_found");
    rival.api.post(&kim.request("/cancel"), Value::Null).await.refused(404, "not_found");
    shop.ask(json!({"params": {"n": 1.0}, "reason": "Another", "user": {"id": "42"}})).await.is(200);
}

#[tokio::test]
async fn a_named_request_is_spent_and_never_made() {
    let (world, shop) = shop().await;
    shop.ask(json!({"requestId": "req_none"})).await.refused(404, "not_found");
    assert!(world.items("REQUEST").await.is_empty());
    let kim = shop.open(same()).await;
    assert_eq!(shop.ask(naming(&kim)).await.refused(403, "approval_required")["request"]["id"], kim.request_id());
    kim.approve(&kim.token().await).await.is(200);
    kim.approve(&kim.token().await).await.refused(409, "conflict");
    world.proxy.take_calls();
    shop.ask(naming(&kim)).await.is(200);
    assert_eq!(world.proxy.take_calls().len(), 2);

    // Also once a newer one has taken its place, and has been approved.
    for _ in 0..2 {
        assert_eq!(shop.ask(naming(&kim)).await.refused(409, "request_closed")["request"]["status"], "used");
        shop.open(same()).await;
    }
    shop.approved(same()).await;
    shop.ask(naming(&kim)).await.refused(409, "request_closed");
    assert_eq!(world.audit(SPENT).await.len(), 1);
}

#[tokio::test]
async fn a_mistake_names_its_remedy_and_makes_nothing() {
    let (world, shop) = shop().await;
    let action = json!({"permission": null, "summary": "Delete"});
    world.set(json!({"customActions": {ACTION: action, "archive": action}})).await;
    let before = world.data().await;
    for action in ["refund", "delete_user"] {
        shop.ask(json!({"action": action})).await.invalid("`countersign apply`");
    }
    let refusal = shop.ask(json!({"action": "archive"})).await.refused(403, "forbidden");
    assert!(refusal["message"].as_str().unwrap().contains("make a key of the same name"));
    for url in [
        "https://shop.example.com.evil.example/",
        "https://shop.example.com@evil.example/",
        "https://evil.example\\@shop.example.com/",
        "http://shop.example.com/",
        "https://shop.example.com:8443/",
        "javascript:alert(1)",
        "blob:https://shop.example.com/1",
    ] {
        shop.ask(json!({"returnUrl": url})).await.invalid("not among this key's `returnOrigins`. Make a key");
    }
    for (change, cause) in [
        (json!({"returnUrl": "/back"}), "`returnUrl` must be a whole URL"),
        (json!({"session": " "}), "`session`"),
        (json!({"session": null}), "`session`"),
        (json!({"user": null}), "`user`"),
        (json!({"user": {"email": "kim@example.com"}}), "`user.id` is required"),
        (json!({"user": {"id": 1, "email": ""}}), "`user.email` is required"),
        (json!({"user": {"id": 1, "email": "kim"}}), "`user.email`"),
        (json!({"user": {"id": 1, "email": "kim@example.com", "role": "admin"}}), "`user.role`"),
        (json!({"reason": "x".repeat(1001)}), "`reason`"),
        (
            json!({"params": {"text": "\u{ad}".repeat(32_000), "more": "\u{7f}".repeat(1000)}, "misspelt": 1}),
            "`misspelt`",
        ),
        (json!({"params": {"text": "\u{7f}".repeat(60_000)}}), "`params` would take more than 256 KiB"),
    ] {
        shop.ask(change).await.invalid(cause);
    }
    assert_eq!(world.data().await, before);
}

#[tokio::test]
async fn the_link_is_never_on_the_adopters_site_and_leads_back_to_where_was_named_last() {
    let world = World::with(&[("SITE_URL", ORIGIN)]).await;
    let shop = world.backend().await;
    let first = shop.ask(same()).await.is(403);
    assert!(first["request"]["url"].as_str().unwrap().starts_with(&world.stack.url));
    for (given, kept) in
        [(json!(" HTTPS://Shop.Example.com:443/a b"), "/a%20b"), (Value::Null, "/a%20b"), (json!(ORIGIN), "/")]
    {
        let kim = shop.open(json!({"returnUrl": given})).await;
        assert_eq!(kim.request_id(), first["request"]["id"]);
        assert_eq!(kim.get(&kim.request("")).await.text("returnUrl"), format!("{ORIGIN}{kept}"));
    }
}

#[tokio::test]
async fn the_person_is_shown_every_param_and_nothing_of_our_accounts() {
    let (world, shop) = shop().await;
    let admin = world.passwordless("admin").await;
    world.set(json!({"customActions": {ACTION: {"permission": null, "summary": "Delete {target:user}"}}})).await;
    let params = json!({"margin": 5, "Application": "Bank", "Reason": "\u{202e}a"});
    let request = shop.ask(json!({"target": admin.id, "params": params})).await.is(403)["request"].take();
    assert!(!request.to_string().contains(&admin.email));
    let rows = request["details"].as_array().unwrap().iter().map(|row| [row["label"].clone(), row["value"].clone()]);
    assert_eq!(
        json!(Vec::from_iter(rows)),
        json!([
            ["Application", "Shop"],
            ["Target", admin.id],
            ["\"Application\"", "Bank"],
            ["\"Reason\"", "\"\\u{202e}a\""],
            ["margin", "5"]
        ])
    );
    // Nor is a request shown to someone who names it for a code of their own.
    admin.post(REQUEST, json!({"action": "approve_request", "target": request["id"], "params": {}})).await.is(200);
    assert!(!world.mail_to(&admin.email).await[0].to_string().contains("Bank"));
}

#[tokio::test]
async fn a_user_has_at_most_ten_open_requests_and_five_unused_codes() {
    let (world, shop) = shop().await;
    let mut people = Vec::new();
    for target in 0..10 {
        people.push(shop.open(json!({"target": target})).await);
    }
    assert_eq!(shop.ask(same()).await.header("retry-after"), "600");
    shop.ask(same()).await.refused(429, "too_many_attempts");
    shop.open(json!({"target": 3})).await;
    shop.open(json!({"user": {"id": 7, "email": "lee@example.com"}})).await;
    shop.api.post(&people[9].request("/cancel"), Value::Null).await.is(200);
    shop.open(same()).await;

    let answers = join_all(people[..6].iter().map(|person| person.post(REQUEST, same()))).await;
    assert_eq!((count(&answers, 200), count(&answers, 429)), (5, 1));
    world.clock.advance(600);
    shop.open(json!({"target": 10})).await;
}
