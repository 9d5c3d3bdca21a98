//! The sessions that `requireFactorAtSignIn` ends, and those that it leaves.

use countersign_tests::factors::App;
use countersign_tests::team::SETTINGS;

use super::factor::{demanding, sign_in, with_an_app};
use crate::prelude::*;
use crate::sessions::refresh;

async fn are_live<const N: usize>(people: [&Person; N]) -> [bool; N] {
    let answers = join_all(people.map(|person| person.get("/auth/me"))).await;
    std::array::from_fn(|place| answers[place].status == 200)
}

async fn switch(world: &World, on: bool) {
    world.set(json!({"requireFactorAtSignIn": on})).await;
}

#[tokio::test]
async fn switching_it_on_ends_the_sessions_that_proved_none_but_for_the_callers() {
    let world = World::without_a_factor_at_sign_in().await;
    let (plain, (user, app)) = (world.person("user").await, with_an_app(&world, "user").await);
    let (admin, admins_app) = with_an_app(&world, "super_admin").await;
    let (elsewhere, held) = (admin.in_another_session().await, app.device.sudo(&world, &user).await);
    let change = json!({"requireFactorAtSignIn": true});
    let challenge = admin.post(SETTINGS, change.clone()).await.refused(401, "reauth_required")["challenge"].take();
    assert!(challenge["details"].to_string().contains("signed out"), "{challenge}");
    admins_app.device.sudo(&world, &admin).await.post(SETTINGS, change).await.is(200);

    assert_eq!(are_live([&admin, &plain, &elsewhere, &user]).await, [true, true, false, false]);
    refresh(&world, &user).await.refused(401, "unauthorized");
    held.post("/api/auth-client/delete-account", Value::Null).await.refused(401, "unauthorized");
    assert_eq!(admin.list("/auth/sessions").await.len(), 1);
    assert_eq!(admin.list(&format!("/api/admin/users/{}/sessions", user.id)).await.len(), 0);
    let admin = admin.with_tokens(&refresh(&world, &admin).await);

    // Another setting, or the same value again, ends nothing more.
    world.set(json!({"requireFactorAtSignIn": true, "otpTtlSeconds": 200})).await;
    assert_eq!(are_live([&admin]).await, [true]);
}

#[tokio::test]
async fn switching_it_off_brings_none_back_and_on_again_ends_those_since() {
    let world = World::without_a_factor_at_sign_in().await;
    let (first, app) = with_an_app(&world, "user").await;
    switch(&world, true).await;
    let proved = first.with_tokens(&sign_in(&world, &first, json!({"totp": app.device.next_code(&world)})).await);
    switch(&world, false).await;
    let since = first.in_another_session().await;
    assert_eq!(are_live([&first, &proved, &since]).await, [false, true, true]);
    switch(&world, true).await;
    assert_eq!(are_live([&first, &proved, &since]).await, [false, true, false]);
}

#[tokio::test]
async fn a_sign_in_that_is_under_way_when_it_is_switched_on_opens_nothing() {
    let world = World::without_a_factor_at_sign_in().await;
    let ((user, _), sudo) = (with_an_app(&world, "user").await, world.person("super_admin").await.sudo().await);
    let switching = async { sudo.post(SETTINGS, json!({"requireFactorAtSignIn": true})).await.is(200) };
    let user = world.proxy.pause("ROSTER").between(user.in_another_session(), switching).await;
    assert_eq!(are_live([&user]).await, [false]);
}

#[tokio::test]
async fn a_first_factor_keeps_its_own_session_and_ends_the_others() {
    let world = demanding().await;
    let made = world.person("user").await;
    let (own, other) = (made.in_another_session().await, made.in_another_session().await);
    App::enrol(&world, &own.sudo().await).await;
    assert_eq!(are_live([&own, &other]).await, [true, false]);
}

#[tokio::test]
async fn a_session_that_is_spared_stays_so_until_it_is_switched_on_again() {
    let world = World::without_a_factor_at_sign_in().await;
    let made = world.person("super_admin").await;
    let switcher = made.in_another_session().await;
    switcher.sudo().await.post(SETTINGS, json!({"requireFactorAtSignIn": true})).await.is(200);
    // The local server's way in stands for a sign-in with all that was due.
    let local = world.person("user").await;
    let enrollers = [made.in_another_session().await, local.in_another_session().await];
    for enroller in &enrollers {
        App::enrol(&world, &enroller.sudo().await).await;
    }
    assert_eq!(are_live([&switcher, &local, &enrollers[0], &made]).await, [true, true, true, false]);
    switch(&world, false).await;
    switch(&world, true).await;
    assert_eq!(are_live([&switcher, &local, &enrollers[0]]).await, [false; 3]);
}

#[tokio::test]
async fn removing_the_last_factor_brings_none_back() {
    let world = World::without_a_factor_at_sign_in().await;
    let (ended, app) = with_an_app(&world, "user").await;
    switch(&world, true).await;
    let own = ended.with_tokens(&sign_in(&world, &ended, json!({"totp": app.device.next_code(&world)})).await);
    app.device.sudo(&world, &own).await.send("DELETE", &app.path(), Value::Null).await.is(200);
    assert_eq!(are_live([&own, &ended]).await, [true, false]);
}

#[tokio::test]
async fn nor_does_a_removal_that_is_under_way_when_it_is_switched_on() {
    for has_been_on in [false, true] {
        let world = World::without_a_factor_at_sign_in().await;
        if has_been_on {
            switch(&world, true).await;
            switch(&world, false).await;
        }
        let ((user, app), sudo) = (with_an_app(&world, "user").await, world.person("super_admin").await.sudo().await);
        let user = user.in_another_session().await;
        let (api, path) = (app.device.sudo(&world, &user).await, app.path());
        let switching = async { sudo.post(SETTINGS, json!({"requireFactorAtSignIn": true})).await.is(200) };
        let removal = api.send("DELETE", &path, Value::Null);
        world.proxy.pause("CREDENTIALS").between(removal, switching).await.refused(401, "unauthorized");
        assert_eq!(are_live([&user]).await, [false]);
    }
}

#[tokio::test]
async fn no_route_takes_a_session_that_it_has_ended() {
    let world = World::without_a_factor_at_sign_in().await;
    let (admin, _) = with_an_app(&world, "super_admin").await;
    switch(&world, true).await;
    let need_none =
        ["/login", "/logout", "/refresh", "-password", "-reset-token", "/handoff/check", "/handoff/confirm"];
    for route in countersign_tests::openapi::api_routes() {
        let (method, path) = route.split_once(' ').unwrap();
        if path.ends_with("/change-password") || !need_none.iter().any(|end| path.ends_with(end)) {
            admin.send(method, &path.replace("{id}", "any"), Value::Null).await.refused(401, "unauthorized");
        }
    }
}
