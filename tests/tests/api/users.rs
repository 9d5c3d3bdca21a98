//! Creating users and setting their status.

use countersign_tests::Api;

use crate::prelude::*;
use crate::reset::{NEW_PASSWORD, link, reset, validate};
use crate::sessions::assert_ended;
use crate::sign_in::lockout::{lock, lock_for_good};

const USERS: &str = "/api/admin/users";
const SAM: &str = "sam@example.com";

pub async fn set_status(api: &Api, user: &Person, status: &str) -> Answer {
    api.post("/api/admin/user-status", json!({"userId": user.id, "status": status})).await
}

/// Sets a field of one of the person's items directly, as an import would.
pub async fn overwrite(world: &World, kind: &str, person: &Person, field: &str, text: &str) {
    let request = json!({
        "TableName": world.table(),
        "Key": {"pk": {"S": format!("{kind}#{}", person.id)}},
        "UpdateExpression": "SET #field = :text",
        "ConditionExpression": "attribute_exists(#field)",
        "ExpressionAttributeNames": {"#field": field},
        "ExpressionAttributeValues": {":text": {"S": text}},
    });
    world.database.call("UpdateItem", request).await.unwrap();
}

async fn create(api: &Api, email: &str, role: &str) -> Answer {
    api.post(USERS, json!({"email": email, "role": role})).await
}

#[tokio::test]
async fn a_new_user_sets_a_password_by_the_mailed_link() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let body = json!({"email": " Sam@Example.com", "name": "Sam Smith", "role": "pm"});
    let made = admin.sudo().await.post(USERS, body).await;
    let (user, id) = (made.is(201), made.text("id"));
    assert_eq!(
        user,
        json!({"id": id, "email": SAM, "name": "Sam Smith", "role": "pm", "status": "active", "attributes": {}})
    );
    assert_eq!(admin.get(&format!("{USERS}/{id}")).await.is(200), user);
    let record = &world.audit("action.create_user").await[0];
    assert_eq!([&record["actorId"], &record["targetId"]], [&admin.id, &id]);

    world.api.sign_in(SAM, NEW_PASSWORD).await.refused(401, "invalid_credentials");
    let token = world.link_token(SAM).await;
    assert_eq!(validate(&world, &token).await.text("email"), SAM);
    reset(&world, &token, NEW_PASSWORD).await.is(200);
    reset(&world, &token, PASSWORD).await.refused(400, "invalid_token");
    let sam = world.api.signed_in(&world.api.sign_in(SAM, NEW_PASSWORD).await.text("accessToken"));
    assert_eq!(sam.get("/api/auth-client/reauth").await.is(200)["hasPassword"], true);
}

#[tokio::test]
async fn a_refused_creation_names_its_cause_and_leaves_the_token_unspent() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let api = admin.sudo().await;
    let before = world.data().await;
    create(&api, SAM, "wizard").await.invalid("unknown role wizard");
    create(&api, "sam", "user").await.invalid("`email`");
    api.post(USERS, json!({"email": SAM})).await.invalid("role");
    api.post(USERS, json!({"email": SAM, "role": "user", "name": "x".repeat(1000)})).await.invalid("`name`");
    let taken = create(&api, &admin.email.to_uppercase(), "user").await.refused(409, "email_taken");
    assert!(taken["message"].as_str().unwrap().contains(&admin.email), "{taken}");
    assert_eq!(world.data().await, before);
    assert_eq!(create(&api, SAM, "user").await.is(201)["name"], "sam");
}

#[tokio::test]
async fn only_a_super_admin_creates_admins() {
    let world = World::start().await;
    let (owner, as_admin) = (world.person("super_admin").await, world.person("admin").await.sudo().await);
    for role in ["admin", "super_admin"] {
        let email = format!("{role}@example.com");
        create(&as_admin, &email, role).await.refused(403, "forbidden");
        assert_eq!(create(&owner.sudo().await, &email, role).await.is(201)["role"], role);
    }
}

#[tokio::test]
async fn parallel_creations_of_one_address_in_two_spellings_make_one_account() {
    let world = World::start().await;
    let (first, second) = (world.person("admin").await.sudo().await, world.person("admin").await.sudo().await);
    world.proxy.gather("TOKEN", 2);
    let answers = join_all([create(&first, SAM, "user"), create(&second, " ＳＡＭ@Example.COM.", "pm")]).await;
    assert_eq!(count(&answers, 201), 1);
    let (refusal, loser) = answers.iter().zip([&first, &second]).find(|(answer, _)| answer.status != 201).unwrap();
    refusal.refused(409, "email_taken");
    assert_eq!(world.items("ACCOUNT").await.len(), 3);
    assert_eq!(world.mail_to(SAM).await.len(), 1);
    create(loser, "kim@example.com", "user").await.is(201);
}

#[tokio::test]
async fn a_new_account_inherits_neither_the_link_nor_the_lock_of_its_address() {
    let world = World::start().await;
    let (admin, earlier) = (world.person("admin").await, world.passwordless("user").await);
    let old_token = link(&world, &earlier).await;
    delete(&admin.sudo().await, &earlier).await.is(200);
    lock(&world.api, &earlier.email).await;
    create(&admin.sudo().await, &earlier.email, "pm").await.is(201);
    reset(&world, &old_token, NEW_PASSWORD).await.refused(400, "invalid_token");
    reset(&world, &world.link_token(&earlier.email).await, NEW_PASSWORD).await.is(200);
    world.api.sign_in(&earlier.email, NEW_PASSWORD).await.is(200);
}

#[tokio::test]
async fn reactivation_allows_a_new_session_and_revives_no_old_one() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    for status in ["deactivated", "active"] {
        let answer = set_status(&admin.sudo().await, &user, status).await;
        assert_eq!([answer.text("id"), answer.text("status")], [&user.id, status]);
        assert_eq!(admin.get(&format!("{USERS}/{}", user.id)).await.is(200), answer.body);
        let record = world.audit("action.set_user_status").await.pop().unwrap();
        assert_eq!([&record["actorId"], &record["targetId"]], [&admin.id, &user.id]);
        assert!(record["details"].to_string().contains(status), "{record}");
    }
    assert_ended(&world, &user).await;
    user.in_another_session().await.get("/auth/me").await.is(200);
}

#[tokio::test]
async fn active_lifts_a_suspension() {
    let world = World::start().await;
    let (admin, user) = (world.person("admin").await, world.person("user").await);
    overwrite(&world, "ACCOUNT", &user, "status", "suspended").await;
    assert_eq!(set_status(&admin.sudo().await, &user, "active").await.text("status"), "active");
    user.in_another_session().await;
}

#[tokio::test]
async fn active_on_an_active_account_lifts_both_locks_and_voids_nothing() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    lock_for_good(&world, &admin.email).await;
    let (with_token, token) = (admin.sudo().await, link(&world, &admin).await);
    for _ in 0..5 {
        admin.confirm(json!({"password": "wrong"})).await.is(401);
    }
    admin.confirm(json!({"password": PASSWORD})).await.is(429);

    set_status(&owner.sudo().await, &admin, "active").await.is(200);
    admin.in_another_session().await;
    admin.token().await;
    validate(&world, &token).await.is(200);
    create(&with_token, SAM, "user").await.is(201);
}

#[tokio::test]
async fn a_refused_status_names_its_cause_and_changes_nothing() {
    let world = World::start().await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    let (peer, user) = (world.passwordless("admin").await, world.passwordless("user").await);
    let (as_owner, as_admin) = (owner.sudo().await, admin.sudo().await);
    let (missing, before) = (Person { id: "usr_missing".to_owned(), ..user.clone() }, world.data().await);
    for status in ["active", "deactivated"] {
        set_status(&as_admin, &peer, status).await.refused(403, "forbidden");
        set_status(&as_admin, &owner, status).await.refused(403, "forbidden");
        set_status(&as_owner, &owner, status).await.refused(409, "self_action");
        set_status(&as_admin, &missing, status).await.refused(404, "not_found");
    }
    for status in ["suspended", "paused"] {
        set_status(&as_admin, &user, status).await.invalid("`status`");
    }
    assert_eq!(world.data().await, before);
    set_status(&as_owner, &peer, "deactivated").await.is(200);
}

#[tokio::test]
async fn a_deactivated_user_cannot_be_given_an_agency() {
    let world = World::start().await;
    let (admin, heir) = (world.person("admin").await, world.passwordless("user").await);
    let path = format!("/api/admin/agencies/{}", world.agency(&admin, &admin).await);
    let (first, second) = (admin.sudo().await, admin.sudo().await);
    let transfer = first.send("PATCH", &path, json!({"newOwnerId": heir.id}));
    let deactivation = set_status(&second, &heir, "deactivated");
    world.proxy.pause("TOKEN").between(transfer, deactivation).await.refused(409, "owner_not_active");
}

#[tokio::test]
async fn typing_an_address_can_deactivate_an_admin_but_not_bring_one_back() {
    let world = World::start().await;
    world.set(json!({"allowEmailConfirmation": true})).await;
    let (owner, admin) = (world.passwordless("super_admin").await, world.passwordless("admin").await);
    for (status, expected) in [("deactivated", 200), ("active", 403)] {
        let token = owner.confirm(json!({"confirmEmail": owner.email})).await.text("reauthToken");
        owner
            .holding(&token)
            .post("/api/admin/user-status", json!({"userId": admin.id, "status": status}))
            .await
            .is(expected);
    }
}
