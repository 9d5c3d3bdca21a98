//! Requests that meet. The proxy holds them until all have read, so the race happens on every run.

use crate::prelude::*;

#[tokio::test(flavor = "multi_thread")]
async fn fifty_requests_with_one_token_change_one_target() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let mut users = Vec::new();
    for _ in 0..50 {
        users.push(world.passwordless("user").await);
    }
    let api = admin.sudo().await;
    world.proxy.gather("TOKEN", 50);
    let answers = join_all(users.iter().map(|user| delete(&api, user))).await;
    assert_eq!(count(&answers, 200), 1);
    assert_eq!(answers.iter().filter(|answer| answer.body["error"] == "reauth_token_used").count(), 49);
    assert_eq!(world.items("ACCOUNT").await.len(), 50);
    assert_eq!(world.audit("action.delete_user").await.len(), 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn fifty_wrong_passwords_get_five_checked() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let answers = join_all((0..50).map(|guess| admin.confirm(json!({"password": format!("guess {guess}")})))).await;
    assert_eq!((count(&answers, 401), count(&answers, 429)), (5, 45));
    assert_eq!(world.audit("REAUTH_FAILED").await.len(), 50);
    assert_eq!(world.items("OUTBOX").await.len(), 1);
    admin.confirm(json!({"password": PASSWORD})).await.is(429);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_burst_of_right_passwords_starts_no_block() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    let answers = join_all((0..12).map(|_| admin.confirm(json!({"password": PASSWORD})))).await;
    assert_eq!(count(&answers, 200) + count(&answers, 429), 12);
    admin.token().await;
    assert!(world.items("OUTBOX").await.is_empty());
}

#[tokio::test]
async fn two_super_admins_who_remove_each_other_leave_one() {
    for (path, extra) in [(DELETE_USER, json!({})), (CHANGE_ROLE, json!({"role": "user"}))] {
        let world = World::start().await;
        let (first, second) = (world.person("super_admin").await, world.person("super_admin").await);
        let sides = [(first.sudo().await, &second), (second.sudo().await, &first)];
        world.proxy.gather("TOKEN", 2);
        let answers = join_all(sides.iter().map(|(api, other)| {
            let mut body = extra.clone();
            body["userId"] = json!(other.id);
            api.post(path, body)
        }))
        .await;
        assert_eq!((count(&answers, 200), count(&answers, 401)), (1, 1), "{path}");
        let accounts = world.items("ACCOUNT").await;
        let stands = |account: &&Value| account["role"]["S"] == "super_admin" && account["status"]["S"] == "active";
        assert_eq!(accounts.iter().filter(stands).count(), 1);
    }
}

#[tokio::test]
async fn a_caller_who_is_demoted_in_mid_request_changes_nothing() {
    let world = World::start().await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    let (user, as_owner, as_admin) = (world.passwordless("user").await, owner.sudo().await, admin.sudo().await);
    let demotion = as_owner.post(CHANGE_ROLE, json!({"userId": admin.id, "role": "user"}));
    world.proxy.pause("TOKEN").between(delete(&as_admin, &user), demotion).await.refused(401, "unauthorized");
    user.get("/auth/me").await.is(200);
}

#[tokio::test]
async fn a_target_that_changes_in_mid_request_is_judged_again() {
    let world = World::start().await;
    let (owner, admin) = (world.person("super_admin").await, world.person("admin").await);
    let (promoted, given_an_agency) = (world.passwordless("user").await, world.passwordless("user").await);
    let (as_owner, as_admin) = (owner.sudo().await, admin.sudo().await);

    let promotion = as_owner.post(CHANGE_ROLE, json!({"userId": promoted.id, "role": "admin"}));
    world.proxy.pause("TOKEN").between(delete(&as_admin, &promoted), promotion).await.refused(403, "forbidden");
    let gift = world.agency(&owner, &given_an_agency);
    world.proxy.pause("TOKEN").between(delete(&as_admin, &given_an_agency), gift).await.refused(409, "owns_agencies");
    delete(&as_admin, &world.passwordless("user").await).await.is(200);
}

#[tokio::test]
async fn an_agency_is_not_given_to_someone_who_was_just_deleted() {
    let world = World::start().await;
    let (admin, heir) = (world.person("admin").await, world.passwordless("user").await);
    let path = format!("/api/admin/agencies/{}", world.agency(&admin, &admin).await);
    let (first, second) = (admin.sudo().await, admin.sudo().await);
    let transfer = first.send("PATCH", &path, json!({"newOwnerId": heir.id}));
    world.proxy.pause("TOKEN").between(transfer, delete(&second, &heir)).await.refused(404, "not_found");
    assert_eq!(admin.get(&path).await.text("ownerId"), admin.id);
}

#[tokio::test]
async fn a_sign_in_that_meets_logout_all_gets_a_session_that_works() {
    let world = World::start().await;
    let user = world.person("user").await;
    let logout = async { user.post("/auth/logout-all", Value::Null).await.is(204) };
    let answer = world.proxy.pause("ROSTER").between(world.api.sign_in(&user.email, PASSWORD), logout).await;
    user.with_tokens(&answer).get("/auth/me").await.is(200);
}
