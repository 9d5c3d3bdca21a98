//! `requireFactorForAdmins`

use countersign_tests::factors::{App, Passkey};

use crate::prelude::*;

#[tokio::test]
async fn an_admin_without_a_factor_can_take_no_guarded_action_but_adding_one() {
    let (world, mut staged) = (World::start().await, Vec::new());
    let admin = world.person("super_admin").await;
    for case in session_cases().into_iter().filter(|case| case.action != "manage_factors") {
        staged.push((case.action, case.stage(&world, &admin).await));
    }
    let sudo = admin.sudo().await;
    world.set(json!({"requireFactorForAdmins": true})).await;
    let before = world.data().await;
    for (action, staged) in &staged {
        for api in [&admin.api, &sudo] {
            assert!(staged.send(api).await.refused(403, "factor_required")["challenge"].is_null());
            let record = world.last_audit().await;
            assert_eq!([&record["event"], &record["action"]], ["guard.refused", action]);
        }
    }
    assert_eq!(world.data().await, before);

    admin.get("/api/admin/users").await.is(200);
    let app = App::enrol(&world, &sudo).await;
    let user = world.passwordless("user").await;
    delete(&app.device.sudo(&world, &admin).await, &user).await.is(200);
}

#[tokio::test]
async fn it_asks_nothing_of_others_until_they_become_admins() {
    let world = World::start().await;
    let (chief, user) = (world.person("super_admin").await, world.person("user").await);
    let mut passkey = Passkey::enrol(&world, &chief.sudo().await).await.device;
    world.set(json!({"requireFactorForAdmins": true})).await;
    let change = json!({"currentPassword": PASSWORD, "newPassword": PASSWORD});
    user.sudo().await.post("/api/auth-client/change-password", change.clone()).await.is(200);
    passkey.sudo(&chief).await.post(CHANGE_ROLE, json!({"userId": user.id, "role": "admin"})).await.is(200);
    let admin = user.in_another_session().await;
    admin.sudo().await.post("/api/auth-client/change-password", change).await.refused(403, "factor_required");
}
