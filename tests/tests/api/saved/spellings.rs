//! Addresses and names that the first release stored, and that today's rules would spell otherwise or refuse.

use countersign::internal::base::input::Email;

use super::*;

const PAT: [&str; 2] = ["pat.o'dell@example.com", "pat.o\u{2019}dell@example.com"];
const JO: [&str; 2] = ["jo-ann@example.com", "jo\u{2013}ann@example.com"];
const LOCKED: [&str; 2] = ["o'locked@example.com", "o\u{2019}locked@example.com"];
const USERS: &str = "/api/admin/users";

async fn open() -> World {
    let clock = Clock::stopped(Timestamp::parse("2026-12-24T11:07:00Z").unwrap());
    let world = World::on(Database::in_memory().await.unwrap(), clock, &[]).await;
    for line in std::fs::read_to_string(Path::new(DATA).join("spellings-1.jsonl")).unwrap().lines() {
        let item: Value = serde_json::from_str(line).unwrap();
        world.database.call("PutItem", json!({"TableName": world.table(), "Item": item})).await.unwrap();
    }
    world
}

async fn signed_in(world: &World, email: &str, password: &str) -> Value {
    world.api.sign_in(email, password).await.is(200)["admin"].take()
}

#[tokio::test]
async fn either_spelling_finds_the_account_and_neither_makes_another() {
    let world = open().await;
    let admin = world.person("admin").await;
    for spellings @ [plain, _] in [PAT, JO] {
        for typed in spellings {
            let user = signed_in(&world, typed, SAVED_PASSWORD).await;
            assert_eq!(user["email"], plain);
            admin.post(USERS, json!({"email": typed, "role": "user"})).await.refused(409, "email_taken");
            world.api.post("/dev/accounts", json!({"email": typed, "role": "user"})).await.refused(409, "email_taken");
            for filter in ["email", "address"] {
                assert_eq!(admin.list(&format!("{USERS}?{filter}={typed}")).await, std::slice::from_ref(&user));
            }
        }
    }
    signed_in(&world, "sam@my\u{2013}firm.example", SAVED_PASSWORD).await;
}

#[tokio::test]
async fn two_accounts_whose_addresses_are_now_one_both_stay_their_owners() {
    let world = open().await;
    let curly = signed_in(&world, "d\u{2019}arcy@example.com", SAVED_PASSWORD).await;
    assert_eq!(curly["name"], "Curly twin");
    world.api.sign_in("d'arcy@example.com", SAVED_PASSWORD).await.refused(401, "invalid_credentials");

    let admin = world.person("admin").await;
    admin.sudo().await.post(DELETE_USER, json!({"userId": curly["id"]})).await.is(200);
    for typed in ["d'arcy@example.com", "d\u{2019}arcy@example.com"] {
        assert_eq!(signed_in(&world, typed, "the other twin's own").await["name"], "Straight twin");
    }
}

#[tokio::test]
async fn a_lock_holds_under_both_spellings_until_it_is_lifted() {
    let world = open().await;
    for typed in LOCKED {
        world.api.sign_in(typed, SAVED_PASSWORD).await.refused(423, "account_locked");
    }
    let operator = Operator(&world.stack.services);
    operator.unlock(operator.find(&Email::parse(LOCKED[0]).unwrap()).await.unwrap()).await.unwrap();
    signed_in(&world, LOCKED[1], SAVED_PASSWORD).await;
}

#[tokio::test]
async fn queued_and_new_mail_goes_to_the_plain_address() {
    let world = open().await;
    reset(&world, &world.link_token(PAT[0]).await, PAT[0]).await;
    world.api.post(FORGOT, json!({"email": JO[0]})).await.is(200);
    reset(&world, &world.link_token(JO[0]).await, JO[1]).await;
}

#[tokio::test]
async fn deleting_or_moving_the_account_frees_its_address() {
    let world = open().await;
    let admin = world.person("admin").await;
    let pat = signed_in(&world, PAT[0], SAVED_PASSWORD).await;
    admin.sudo().await.post(DELETE_USER, json!({"userId": pat["id"]})).await.is(200);
    let jo = Person { email: JO[0].to_owned(), ..admin.with_tokens(&world.api.sign_in(JO[0], SAVED_PASSWORD).await) };
    change_address(&jo).await.is(200);
    jo.post("/api/auth-client/change-email/confirm", json!({"code": world.code("moved@example.com").await}))
        .await
        .is(200);

    for [plain, swapped] in [PAT, JO] {
        let created = admin.sudo().await.post(USERS, json!({"email": swapped, "role": "user"})).await;
        assert_eq!(created.is(201)["email"], plain);
        assert!(world.dump().await.contains_key(&format!("EMAIL#{plain}")));
    }
}

#[tokio::test]
async fn a_blank_name_still_opens_and_can_be_mended() {
    let world = open().await;
    let (admin, jo) = (world.person("admin").await, signed_in(&world, JO[1], SAVED_PASSWORD).await);
    assert_eq!([&jo["name"], &admin.list("/api/admin/agencies").await[0]["name"]], ["\u{3164}", "\u{2800}\u{2800}"]);
    let path = format!("{USERS}/{}", jo["id"].as_str().unwrap());
    assert_eq!(admin.send("PATCH", &path, json!({"name": "Jo"})).await.text("name"), "Jo");
}
