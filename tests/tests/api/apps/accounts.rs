//! The accounts of an application's users, which are never anyone else's.

use super::*;

#[tokio::test]
async fn an_account_is_never_joined_to_the_one_that_holds_its_address() {
    let (world, shop) = shop().await;
    let holder = world.account(json!({"email": "kim@example.com", "role": "admin", "password": PASSWORD})).await;
    let (kim, elsewhere) = (shop.open(same()).await, world.key(json!({"name": "Bank"})).await.open(same()).await);
    let admin = world.person("admin").await;
    let found = admin.list("/api/admin/users?email=kim@&limit=1").await;
    let mut ids = [&holder.id, &kim.id, &elsewhere.id];
    ids[1..].sort();
    assert_eq!(Vec::from_iter(found.iter().map(|user| user["id"].as_str().unwrap())), ids);
    assert_eq!(admin.list("/api/admin/users?address=kim@example.com").await.len(), 1);
    assert_eq!(
        admin.get(&format!("/api/admin/users/{}", kim.id)).await.is(200)["app"],
        json!({"name": "Shop", "userId": "42"})
    );

    // Nothing that is done to these two frees the holder's address, or lifts the holder's lock.
    for _ in 0..5 {
        world.api.sign_in(&holder.email, "not the password").await;
    }
    admin.sudo().await.post("/api/admin/user-status", json!({"userId": kim.id, "status": "active"})).await.is(200);
    delete(&admin.sudo().await, &elsewhere).await.is(200);
    shop.api.send("DELETE", KIM, Value::Null).await.is(200);
    shop.open(same()).await;
    world.api.sign_in(&holder.email, PASSWORD).await.refused(423, "account_locked");
    world.clock.advance(900);
    assert_eq!(world.api.sign_in(&holder.email, PASSWORD).await.is(200)["admin"]["id"], holder.id);
}

#[tokio::test]
async fn it_claims_no_address_cannot_sign_in_and_is_given_no_power() {
    let (world, shop) = shop().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let (kim, admin) = (shop.open(same()).await, world.passwordless("admin").await);
    world.api.post("/auth/forgot-password", json!({"email": kim.email})).await.is(200);
    assert!(world.mail_to(&kim.email).await.is_empty());
    admin.post(CHANGE_ROLE, json!({"userId": kim.id, "role": "pm"})).await.refused(409, "conflict");
    admin.post("/api/admin/agencies", json!({"name": "North", "ownerId": kim.id})).await.refused(409, "conflict");
    // It would be a reset of their factors, which a typed address cannot approve.
    delete(&admin.proven(json!({"confirmEmail": admin.email})).await, &kim).await.refused(403, "reauth_token_mismatch");
    world.account(json!({"email": kim.email, "role": "user"})).await;
}

#[tokio::test]
async fn only_the_users_route_changes_an_address_and_the_old_one_is_told() {
    let (world, shop) = shop().await;
    let registered = shop.api.send("PUT", KIM, json!({"email": " Kim@Example.com", "name": ""})).await.is(200);
    assert_eq!([&registered["id"], &registered["email"], &registered["name"]], ["42", "kim@example.com", "kim"]);
    for email in [json!("KIM@example.com "), json!(""), Value::Null] {
        let kim = shop.open(json!({"user": {"id": 42, "email": email}})).await;
        assert_eq!([&kim.id, &kim.email], [&registered["accountId"], &registered["email"]]);
    }
    let kim = shop.approved(same()).await;
    for _ in 0..2 {
        shop.api.send("PUT", KIM, json!({"email": "KIM@example.com", "name": "Kim K."})).await.is(200);
    }
    assert_eq!((shop.status_of(&kim).await.as_str(), world.audit("app_user.updated").await.len()), ("approved", 1));

    shop.api.send("PUT", KIM, json!({"email": "new@example.com"})).await.is(200);
    assert!(world.mail_to(&kim.email).await[0]["text"].as_str().unwrap().contains("now go to new@example.com"));
    assert_eq!(shop.approved(json!({"user": {"id": 42}})).await.email, "new@example.com");
    shop.api.send("PUT", "/api/app/users/43", json!({"name": "Lee"})).await.invalid("`email` is required");
    shop.api.post("/api/app/users/43/link", Value::Null).await.refused(404, "not_found");
    let long = json!({"email": "lee@example.com", "name": "é".repeat(301)});
    assert_eq!(shop.api.send("PUT", "/api/app/users/43", long).await.is(200)["name"], "é".repeat(200));
}

#[tokio::test]
async fn lost_factors_are_reset_by_an_admin_or_go_with_the_account() {
    let (world, shop) = shop().await;
    for is_by_admin in [true, false] {
        let kim = shop.open(same()).await;
        App::enrol(&world, &kim.for_factors().await).await;
        match is_by_admin {
            true => world.as_super_admin("POST", "/api/admin/reset-factors", json!({"userId": kim.id})).await.is(200),
            false => shop.api.send("DELETE", KIM, Value::Null).await.is(200),
        };
        assert!(world.mail_to(&kim.email).await[0]["text"].as_str().unwrap().contains("removed"));
        assert_eq!(shop.open(same()).await.methods().await, json!(["email_code"]));
    }
    assert!(!world.dump().await.contains_key(&format!("CREDENTIALS#{}", shop.open(same()).await.id)));
}

#[tokio::test]
async fn a_deactivated_user_can_be_asked_nothing() {
    let (world, shop) = shop().await;
    let kim = shop.approved(same()).await;
    let off = json!({"userId": kim.id, "status": "deactivated"});
    world.as_super_admin("POST", "/api/admin/user-status", off).await.is(200);
    shop.ask(same()).await.refused(403, "account_deactivated");
    shop.api.post(&format!("{KIM}/link"), Value::Null).await.refused(403, "account_deactivated");
}

#[tokio::test]
async fn another_address_for_a_known_user_is_refused_and_recorded() {
    let (world, shop) = shop().await;
    let kim = shop.approved(same()).await;
    let before = world.data().await;
    let other = json!({"id": 42, "email": "lee@example.com"});
    for target in ["prj_1", "prj_2"] {
        let refusal = shop.ask(json!({"user": other, "target": target})).await.refused(409, "email_mismatch");
        let message = refusal["message"].as_str().unwrap();
        assert!(message.contains("approved") && !refusal.to_string().contains(&kim.email), "{refusal}");
        assert_eq!(world.last_audit().await["details"]["error"], "email_mismatch");
    }
    shop.api.post(&format!("{KIM}/link"), json!({"email": other["email"]})).await.refused(409, "email_mismatch");
    assert_eq!(world.data().await, before);
    shop.api.post(&format!("{KIM}/link"), json!({"email": kim.email})).await.is(200);
    shop.ask(same()).await.is(200);
}

#[tokio::test]
async fn a_mistake_in_user_is_refused_whether_or_not_they_are_known() {
    let (_world, shop) = shop().await;
    for _ in 0..2 {
        let unknown = shop.ask(json!({"user": {"id": 42, "mail": "kim@example.com"}})).await;
        unknown.invalid("`user.mail` is not a field here; expected one of `id`, `email`, `name`");
        shop.ask(json!({"user": {"id": 42, "email": "no address"}})).await.invalid("`user.email`");
        shop.open(same()).await;
    }
}
