//! Finding users, and what an admin learns of one.

use countersign::internal::base::{HOUR, MINUTE};

use crate::prelude::*;

const USERS: &str = "/api/admin/users";
const PEOPLE: &str = "/api/admin/people";
const STATUS: &str = "/api/admin/user-status";

/// The part before the @ of each address that is listed, in order of the alphabet.
async fn found(admin: &Person, path: &str) -> Vec<String> {
    let items = admin.list(&format!("{path}&limit=1")).await;
    assert_eq!(items, admin.list(path).await, "{path}");
    let mut names = Vec::from_iter(column(&items, "email").iter().map(|email| email.split('@').next().unwrap().into()));
    names.sort();
    names
}

async fn user(world: &World, local: &str, name: &str, role: &str) -> Person {
    let email = format!("{local}@example.com");
    world.account(json!({"email": email, "name": name, "role": role, "password": PASSWORD})).await
}

#[tokio::test]
async fn a_search_finds_each_user_once_by_address_or_name_however_it_is_typed() {
    let world = World::start().await;
    let admin = user(&world, "admin", "Root", "admin").await;
    user(&world, "zoe", "Zoë Ødegård", "user").await;
    user(&world, "mj", "Mary Jane van der Mast", "pm").await;
    user(&world, "o'neil", "山田 太郎", "user").await;
    // Before the upkeep has been through the accounts, and after.
    for _ in 0..2 {
        for (query, expected) in [
            ("zo", &["zoe"][..]),
            ("+ZOE%CC%88++odeg", &["zoe"]),
            ("%C3%98de", &["zoe"]),
            ("m", &["mj"]),
            ("jane+van", &["mj"]),
            ("mast", &["mj"]),
            ("%E5%A4%AA", &["o'neil"]),
            ("O%E2%80%99Neil", &["o'neil"]),
            ("Zoe+%3CZoe@Example.com%3E", &["zoe"]),
            ("o&role=user", &["o'neil", "zoe"]),
            ("m&role=user", &[]),
            ("example", &[]),
            (&"x".repeat(2000), &[]),
        ] {
            assert_eq!(found(&admin, &format!("{USERS}?q={query}")).await, expected, "{query}");
        }
        world.stack.keep_up().await.unwrap();
    }
    for (query, cause) in
        [("q=a&email=a", "`q`"), ("status=gone", "`status`"), ("role=a+b", "`role`"), ("with=x", "`with`")]
    {
        admin.get(&format!("{USERS}?{query}")).await.invalid(cause);
    }
}

#[tokio::test]
async fn every_change_of_an_account_moves_it_in_the_lists_at_once() {
    let world = World::start().await;
    world.stack.keep_up().await.unwrap();
    let (admin, sam) =
        (user(&world, "admin", "Root", "admin").await, user(&world, "sam", "Al Berg Cole", "user").await);
    let expect = async |query: &str, expected: &[&str]| {
        assert_eq!(found(&admin, &format!("{USERS}?{query}")).await, expected, "{query}");
    };
    let act = async |path, body| assert!(admin.sudo().await.post(path, body).await.status < 300);
    edit(&sam, &sam, json!({"name": "Dee"})).await;
    let change = json!({"currentEmail": sam.email, "password": PASSWORD, "newEmail": "eve@example.com"});
    sam.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
    sam.post("/api/auth-client/change-email/confirm", json!({"code": world.code("eve@example.com").await}))
        .await
        .is(200);
    for (query, expected) in [("q=dee", &["eve"][..]), ("q=eve", &["eve"]), ("q=cole", &[]), ("q=sam", &[])] {
        expect(query, expected).await;
    }
    sam.sudo().await.post("/api/auth-client/critical-action", json!({"type": "suspend_account"})).await.is(200);
    expect("status=suspended", &["eve"]).await;
    act(CHANGE_ROLE, json!({"userId": sam.id, "role": "pm"})).await;
    act(STATUS, json!({"userId": sam.id, "status": "deactivated"})).await;
    act(USERS, json!({"email": "robin@example.com", "role": "user"})).await;
    for (query, expected) in [
        ("role=user", &["robin"][..]),
        ("role=PM&status=Deactivated", &["eve"]),
        ("role=pm&status=active", &[]),
        ("status=suspended", &[]),
        ("status=invited&role=user", &["robin"]),
        ("status=active", &["admin", "robin"]),
        ("status=active&email=r", &["robin"]),
    ] {
        expect(query, expected).await;
    }
    let choice = json!({"token": world.link_token("robin@example.com").await, "password": PASSWORD});
    world.api.post("/auth/reset-password", choice).await.is(200);
    act(STATUS, json!({"userId": sam.id, "status": "active"})).await;
    expect("status=invited", &[]).await;
    expect("status=active", &["admin", "eve", "robin"]).await;

    let table = world.data().await;
    world.stack.keep_up().await.unwrap();
    assert_eq!(world.data().await, table, "the upkeep found something amiss");
}

#[tokio::test]
async fn the_deleted_are_found_at_once_and_after_the_upkeep_has_moved_their_cards() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let admin = user(&world, "admin", "Root", "admin").await;
    user(&world, "sue", "Sue Stone", "user").await;
    let mut gone = Vec::new();
    for name in ["sal", "sam", "sid"] {
        let person = user(&world, name, "Some Stone", "user").await;
        delete(&admin.sudo().await, &person).await.is(200);
        gone.push(name);
        world.clock.advance(4 * MINUTE);
        world.stack.keep_up().await.unwrap();
        for query in ["s", "stone"] {
            assert_eq!(found(&admin, &format!("{PEOPLE}?q={query}&deleted=true")).await, gone);
            assert_eq!(found(&admin, &format!("{PEOPLE}?q={query}")).await, [&gone[..], &["sue"]].concat());
            assert_eq!(found(&admin, &format!("{USERS}?q={query}")).await, ["sue"]);
        }
        let shown = admin.get(&format!("{PEOPLE}/{}", person.id)).await.is(200);
        assert_eq!([&shown["email"], &shown["deleted"]], [&json!(person.email), &json!(true)]);
    }
    admin.get(&format!("{PEOPLE}/usr_nobody")).await.refused(404, "not_found");
    admin.get(&format!("{PEOPLE}?deleted=no")).await.invalid("`deleted`");
}

#[tokio::test]
async fn states_say_who_is_invited_locked_or_blocked() {
    let world = World::with(&[("ACCESS_TOKEN_SECONDS", "86400")]).await;
    let (admin, sam) = (user(&world, "admin", "Root", "admin").await, user(&world, "sam", "Sam", "user").await);
    admin.sudo().await.post(USERS, json!({"email": "robin@example.com", "role": "user"})).await.is(201);
    world.agency(&admin, &sam).await;
    for _ in 0..5 {
        sam.confirm(json!({"password": "not the password"})).await;
        sam.sign_in(&sam.email, "not the password").await;
    }
    let states = async || {
        let users = admin.list(&format!("{USERS}?with=states")).await;
        assert_eq!(admin.get(&format!("{USERS}/{}?with=states", sam.id)).await.is(200), users[2]);
        let row =
            |states: &Value| json!(["invited", "locked", "lockedUntil", "blockedUntil"].map(|name| &states[name]));
        assert_eq!(users[2]["states"]["ownedAgencies"], 1);
        Vec::from_iter(users.iter().map(|user| row(&user["states"])))
    };
    let (plain, until) = (json!([false, false, null, null]), world.clock.now().plus(15 * MINUTE).to_string());
    assert_eq!(states().await, [plain.clone(), json!([true, false, null, null]), json!([false, true, until, until])]);
    world.clock.advance(HOUR);
    assert_eq!(states().await[2], plain);
}

#[tokio::test]
async fn sessions_and_agencies_are_shown_to_those_who_could_act_on_them() {
    let world = World::start().await;
    let (admin, owner, sam) =
        (world.person("admin").await, world.person("super_admin").await, world.person("user").await);
    let sessions = |person: &Person| format!("{USERS}/{}/sessions", person.id);
    let second = sam.in_another_session().await;
    assert_eq!(column(&admin.list(&sessions(&sam)).await, "id"), column(&sam.list("/auth/sessions").await, "id"));
    second.post("/auth/logout", Value::Null).await.is(204);
    assert_eq!(sam.list(&sessions(&sam)).await.len(), 1);
    admin.get(&sessions(&owner)).await.refused(403, "forbidden");

    let (agency, _) = (world.agency(&admin, &sam).await, world.agency(&admin, &admin).await);
    let owned = |person: &Person| format!("/api/admin/agencies?owner={}", person.id);
    assert_eq!(column(&admin.list(&owned(&sam)).await, "id"), [agency]);
    assert_eq!(sam.list(&owned(&admin)).await, [] as [Value; 0]);
}

#[tokio::test]
async fn each_typed_word_may_match_the_start_of_any_word_of_the_name() {
    let world = World::start().await;
    let admin = user(&world, "admin", "Root", "admin").await;
    let robin = user(&world, "rv", "Robin Lee Vale", "user").await;
    user(&world, "mj", "Mary Jane Watson-Parker", "user").await;
    let pablo = user(&world, "pp", "Pablo Diego José Francisco de Paula (Pepe) O'Ruiz Picasso", "user").await;
    // Before the upkeep has been through the accounts, and after.
    for _ in 0..2 {
        for (query, expected) in [
            ("Robin+Vale", &["rv"][..]),
            ("vale,+rob", &["rv"]),
            ("parker", &["mj"]),
            ("watson-p", &["mj"]),
            ("mary%20j.%20watson", &["mj"]),
            ("mary+park", &["mj"]),
            ("paula", &["pp"]),
            ("pepe+ruiz", &["pp"]),
            ("pa", &["mj", "pp"]),
            ("robin+parker", &[]),
            ("arker", &[]),
        ] {
            for list in [USERS, PEOPLE] {
                assert_eq!(found(&admin, &format!("{list}?q={query}")).await, expected, "{list} {query}");
            }
        }
        world.stack.keep_up().await.unwrap();
    }
    edit(&admin, &pablo, json!({"name": "Pablo"})).await;
    assert!(!json!(world.items("NAME").await).to_string().contains("Picasso"));
    delete(&admin.sudo().await, &robin).await.is(200);
    assert_eq!(found(&admin, &format!("{PEOPLE}?q=robin+vale&deleted=true")).await, ["rv"]);
}
