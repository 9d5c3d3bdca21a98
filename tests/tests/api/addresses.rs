//! Every spelling of an address is the same account, on every route.

use countersign_tests::factors::App;

use crate::prelude::*;

const USERS: &str = "/api/admin/users";
const PAT: &str = "pat.o'dell@example.com";
const CURLY: &str = "pat.o\u{2019}dell@example.com";

#[tokio::test]
async fn whatever_mail_can_reach_can_be_invited_sign_in_and_enrol() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for email in [
        "robin@mk--design.example.com",
        "robin@sales_eu.example.com",
        "\"taro..\"@example.com",
        "sam@[ipv6:2001:db8::1]",
    ] {
        assert_eq!(
            admin.sudo().await.post(USERS, json!({"email": email, "role": "user"})).await.is(201)["email"],
            email
        );
        let chosen = json!({"token": world.link_token(email).await, "password": PASSWORD});
        world.api.post("/auth/reset-password", chosen).await.is(200);
        App::enrol(&world, &admin.with_tokens(&world.api.sign_in(email, PASSWORD).await).sudo().await).await;
    }
}

#[tokio::test]
async fn a_swapped_or_wrapped_spelling_is_the_same_address_on_every_route() {
    let world = World::start().await;
    let pat = world.account(json!({"email": PAT, "role": "user", "password": PASSWORD})).await;
    let (admin, other) = (world.person("admin").await, world.person("user").await);
    for (place, typed) in
        [CURLY, "“pat.o'dell@example.com”,", "Pat [mailto:pat.o%27dell@example.com]"].iter().enumerate()
    {
        assert_eq!(world.api.sign_in(typed, PASSWORD).await.is(200)["admin"]["id"], pat.id);
        admin.post(USERS, json!({"email": typed, "role": "user"})).await.refused(409, "email_taken");
        let change = json!({"currentEmail": other.email, "password": PASSWORD, "newEmail": typed});
        let challenge = other.post("/api/auth-client/change-email/start", change).await.is(401)["challenge"].take();
        assert_eq!(challenge["params"]["newEmail"], PAT);
        world.api.post("/auth/forgot-password", json!({"email": typed})).await.is(200);
        assert_eq!(world.mail_to(PAT).await.len(), place + 1);
    }
    for query in ["email=Pat.O%E2%80%99d", "address=Pat%20%3Cpat.o%E2%80%99dell@example.com%3E;"] {
        assert_eq!(admin.list(&format!("{USERS}?{query}")).await[0]["id"], pat.id, "{query}");
    }
    assert_eq!(admin.list(&format!("{USERS}?address=pat.o'dell@example.co")).await.len(), 0);
}

#[tokio::test]
async fn spellings_share_one_count_of_failures() {
    let world = World::start().await;
    world.account(json!({"email": PAT, "role": "user", "password": PASSWORD})).await;
    for [plain, swapped] in [[PAT, CURLY], ["no-body@example.com", "no\u{2013}body@example.com"]] {
        for typed in [plain, swapped, plain, swapped] {
            world.api.sign_in(typed, "wrong").await.refused(401, "invalid_credentials");
        }
        world.api.sign_in(swapped, "wrong").await.refused(423, "account_locked");
    }
}

#[tokio::test]
async fn two_addresses_in_one_field_are_refused() {
    let world = World::start().await;
    let admin = world.person("admin").await;
    for email in ["a@example.com, Bo <b@example.com>", "a@example.com; b@example.com;", "a@example.com <b@example.com>"]
    {
        admin.post(USERS, json!({"email": email, "role": "user"})).await.invalid("`email`");
    }
}

#[tokio::test]
async fn the_last_of_all_characters_hides_nothing_from_a_list() {
    let world = World::start().await;
    let admin = world.passwordless("admin").await;
    for count in [1, 2, 60] {
        let last = char::MAX.to_string().repeat(count);
        for email in [format!("{last}@example.com"), format!("z{last}@example.com")] {
            world.account(json!({"email": email, "role": "user"})).await;
        }
        admin.post("/api/admin/agencies", json!({"name": last.repeat(3)})).await.is(201);
    }
    assert_eq!(admin.list(&format!("{USERS}?limit=2")).await.len(), 7);
    assert_eq!(admin.list(&format!("{USERS}?email=z")).await.len(), 3);
    assert_eq!(admin.list("/api/admin/agencies?limit=1").await.len(), 3);
    assert_eq!(admin.with("x-view-as", "user").list("/api/admin/agencies").await.len(), 3);
}
