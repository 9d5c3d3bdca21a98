//! People whom an earlier version stored are found, named and erased.

use countersign::internal::base::input::Email;
use countersign::internal::model::{Account, Role};
use countersign::internal::operator::import::{Import, Newcomer, Outcome};

use super::*;
use crate::trail::erase::{erase, excuse_the_scans, holding};

/// It takes five minutes of the table's time, so it comes before anything that expires.
pub async fn make(world: &World) -> Value {
    let mut ids = Vec::new();
    for email in ["gone@example.com", "erased@example.com"] {
        ids.push(world.account(json!({"email": email, "role": "user"})).await.id);
    }
    world.as_super_admin("POST", DELETE_USER, json!({"userIds": ids})).await.is(200);
    world.clock.advance(5 * 60);
    world.stack.keep_up().await.unwrap();
    erase(world, &ids[1], false).await.unwrap();
    json!({"gone": ids[0], "erased": ids[1]})
}

#[tokio::test]
async fn the_cards_of_the_deleted_and_the_erased_still_say_so() {
    let mut seen = 0;
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (admin, ids) = (saved.person("admin"), &saved.held["departed"]);
        // The first four tables are older than these.
        let Some(erased) = ids["erased"].as_str() else { continue };
        assert_eq!(column(&admin.list("/api/admin/people?q=gone&deleted=true").await, "id"), [&ids["gone"]]);
        assert_eq!(admin.get(&format!("/api/admin/people/{erased}")).await.is(200)["erased"], true);
        seen += 1;
    }
    assert!(seen > 0);
}

#[tokio::test]
async fn an_import_skips_someone_who_was_deleted() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let world = &saved.site.world;
        let email = Email::parse("user_deleted@example.com").unwrap();
        let account = Account::new(email, None, Role::user(), world.clock.now());
        let newcomer = Newcomer { account, password: None, authenticator: None };
        let import = Import::begin(&world.stack.services, &[], &|_| {}).await.unwrap();
        assert!(import.preview(&[&newcomer]).await.unwrap() == [Outcome::Former]);
        excuse_the_scans(world);
    }
}

#[tokio::test]
async fn searches_and_filters_miss_nobody_before_the_upkeep_or_after_it() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, admin) = (&saved.site.world, saved.person("admin"));
        let all = admin.list("/api/admin/users?with=states").await;
        for _ in 0..2 {
            let list = async |query: &str| admin.list(&format!("/api/admin/users?with=states&{query}")).await;
            let those = |is_one: &dyn Fn(&Value) -> bool| Vec::from_iter(all.iter().filter(|u| is_one(u)).cloned());
            assert_eq!(list("role=user").await, those(&|user| user["role"] == "user"));
            assert_eq!(list("status=active").await, those(&|user| user["status"] == "active"));
            assert_eq!(list("status=invited").await, those(&|user| user["states"]["invited"] == true));
            assert_eq!(column(&list("q=odegard").await, "email"), ["owner@example.com"]);
            world.stack.keep_up().await.unwrap();
        }
        assert_eq!(admin.list("/api/admin/users?with=states").await, all);
        admin.get(ME).await.is(200);
    }
}

#[tokio::test]
async fn someone_who_was_deleted_is_found_and_can_be_erased() {
    for folder in folders() {
        let saved = Saved::open(&folder).await;
        let (world, admin) = (&saved.site.world, saved.person("admin"));
        let found = admin.list("/api/admin/people?q=user_deleted&deleted=true").await;
        assert_eq!(column(&found, "email"), ["user_deleted@example.com"]);
        world.clock.advance(5 * 60);
        world.stack.keep_up().await.unwrap();
        assert_eq!(admin.list("/api/admin/people?q=user_deleted").await, found);

        let owner = saved.person("owner");
        for agency in owner.list("/api/admin/agencies").await {
            let path = format!("/api/admin/agencies/{}", agency["id"].as_str().unwrap());
            sudo(&admin).await.send("PATCH", &path, json!({"newOwnerId": admin.id})).await.is(200);
        }
        delete(&sudo(&admin).await, &owner).await.is(200);
        for id in [found[0]["id"].as_str().unwrap(), &owner.id] {
            erase(world, id, false).await.unwrap();
        }
        assert_eq!(json!(holding(world, &["user_deleted@", "owner@", "ødegård"]).await), json!({}));
        assert_eq!(admin.list(AUDIT).await.len(), world.items("AUDIT").await.len());
    }
}
