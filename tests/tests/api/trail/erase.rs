//! Erasing a deleted person. Each test looks for their details in a dump of the whole table.

use std::collections::BTreeMap;
use std::sync::Mutex;

use countersign::internal::base::input::Id;
use countersign::internal::operator::{Erasure, Operator};
use countersign_tests::app::ACTION;
use countersign_tests::factors::{PASSKEYS, PASSKEYS_CONFIRM, Passkey, TOTP};
use countersign_tests::team::{Team, path, waiting};

use crate::prelude::*;

const ADDRESSES: [&str; 3] = ["zq.first@example.org", "zq.second@example.org", "zq.never@example.org"];
const NAMES: [&str; 2] = ["Zéphyrine Quillfeather", "Zéphyrine \"Z\" Marrowgate"];
const CLIENT: [&str; 2] = ["203.0.113.77", "Peculiar/9.9"];
/// A part of each of their details, in lower case and without what JSON would spell otherwise.
const DETAILS: [&str; 8] =
    ["zq.", "phyrine", "quillfeather", "marrowgate", "ullapool", "stornoway", "203.0.113.77", "peculiar"];

async fn start() -> World {
    World::with(&[("CLIENT_IP_HEADER", "x-forwarded-for"), ("ACCESS_TOKEN_SECONDS", "86400")]).await
}

async fn arrive(world: &World, role: &str) -> Person {
    let fields = json!({"email": ADDRESSES[0], "name": NAMES[0], "role": role, "password": PASSWORD});
    let person = world.account(fields).await;
    let api = person.with("x-forwarded-for", CLIENT[0]).with("user-agent", CLIENT[1]);
    Person { api, ..person }.in_another_session().await
}

/// Someone who has done all that a user can, and has then been deleted.
async fn departed(world: &World) -> Person {
    let (admin, them) = (world.person("admin").await, arrive(world, "pm").await);
    edit(&them, &them, json!({"attributes": {"town": "Ullapool"}})).await;
    edit(&admin, &them, json!({"name": NAMES[1], "attributes": {"town": "Stornoway"}})).await;
    let agency = format!("/api/admin/agencies/{}", world.agency(&them, &them).await);
    admin.sudo().await.send("PATCH", &agency, json!({"newOwnerId": admin.id})).await.is(200);
    let contact = json!({"attributes": {"contact": format!("Write to {}.", ADDRESSES[0].to_uppercase())}});
    admin.send("PATCH", &format!("{agency}/details"), contact).await.is(200);
    world.register_action().await;
    let about_them = json!({"action": ACTION, "target": ADDRESSES[0], "params": {"for": NAMES[0]}});
    admin.sudo().await.post(CONSUME, about_them).await.is(200);
    them.sign_in(&them.email, "not the password").await.is(401);
    them.post("/auth/forgot-password", json!({"email": them.email})).await.is(200);
    delete(&them, &admin).await.is(403);

    let move_to = async |current: &str, new: &str| {
        let change = json!({"currentEmail": current, "password": PASSWORD, "newEmail": new});
        them.sudo().await.post("/api/auth-client/change-email/start", change).await.is(200);
    };
    move_to(ADDRESSES[0], ADDRESSES[1]).await;
    them.post("/api/auth-client/change-email/confirm", json!({"code": world.code(ADDRESSES[1]).await})).await.is(200);
    move_to(ADDRESSES[1], ADDRESSES[2]).await;
    them.sudo().await.post(TOTP, Value::Null).await.is(200);
    let mut device = Passkey::at(&world.stack.url);
    let passkey = device.create(them.sudo().await.post(PASSKEYS, Value::Null).await.is(200));
    let id = them.post(PASSKEYS_CONFIRM, json!({"passkey": passkey, "name": "Zéphyrines phone"})).await.text("id");
    device.sudo(&them).await.send("DELETE", &format!("/api/auth-client/factors/{id}"), Value::Null).await.is(200);
    let them = Person { email: ADDRESSES[1].to_owned(), ..them };
    them.mailed_code(world, json!({"action": "delete_account"})).await;

    delete(&admin.sudo().await, &them).await.is(200);
    them.sign_in(ADDRESSES[1], PASSWORD).await.is(401);
    them
}

pub(crate) async fn erase(world: &World, id: &str, is_dry: bool) -> countersign::Result<Erasure> {
    let outcome = Operator(&world.stack.services).erase(&Id::parse(id).unwrap(), &[], is_dry, &|_| {}).await;
    excuse_the_scans(world);
    outcome
}

pub(crate) fn excuse_the_scans(world: &World) {
    assert!(world.proxy.take_violations().iter().all(|violation| violation.starts_with("local scanned")));
    let mut scans = world.proxy.take_calls().into_iter().filter(|call| call.operation == "Scan");
    assert!(scans.all(|scan| scan.request["ConsistentRead"] == true));
}

/// The items that hold one of these.
pub(crate) async fn holding(world: &World, details: &[&str]) -> BTreeMap<String, Value> {
    let mut items = world.dump().await;
    items.retain(|_, item| details.iter().any(|detail| item.to_string().to_lowercase().contains(detail)));
    items
}

#[tokio::test]
async fn no_item_holds_a_detail_and_every_record_stays() {
    let world = start().await;
    let (them, reader) = (departed(&world).await, world.person("admin").await);
    for detail in DETAILS {
        assert!(!holding(&world, &[detail]).await.is_empty(), "{detail} was never stored");
    }
    let (table, history) = (world.dump().await, reader.list(&format!("{AUDIT}?person={}", them.id)).await);
    let (would_change, steps) = (erase(&world, &them.id, true).await.unwrap().changed, Mutex::new(Vec::new()));
    assert_eq!(world.dump().await, table);

    let note = |progress: countersign::internal::operator::Progress| steps.lock().unwrap().push(progress.scanned);
    let erasure =
        Operator(&world.stack.services).erase(&Id::parse(&them.id).unwrap(), &[], false, &note).await.unwrap();
    excuse_the_scans(&world);
    assert_eq!(holding(&world, &DETAILS).await, BTreeMap::new());
    assert_eq!((erasure.changed, steps.lock().unwrap()[0]), (would_change, table.len()));

    let after = reader.list(&format!("{AUDIT}?person={}&with=names", them.id)).await;
    assert_eq!(column(&after[..2], "event"), ["operator.erase", "operator.erase_begun"]);
    assert!(column(&history, "id").iter().all(|id| column(&after, "id").contains(id)));
    let deletion = after.iter().find(|record| record["event"] == "action.delete_user").unwrap();
    assert_eq!(deletion["summary"], format!("Delete the user {}", them.id));
    assert_eq!(deletion["ip"], "127.0.0.1", "the admin's own client stays");
    let person = json!({"id": them.id, "email": null, "name": null, "deleted": true, "erased": true});
    assert_eq!(deletion["names"][&them.id], person);

    world.clock.advance(3600);
    world.stack.keep_up().await.unwrap();
    world.mail_to(ADDRESSES[1]).await;
    let table = world.dump().await;
    assert!(erase(&world, &them.id, false).await.unwrap().was_done);
    assert_eq!((holding(&world, &DETAILS).await, world.dump().await), (BTreeMap::new(), table));
}

#[tokio::test]
async fn a_run_that_is_cut_off_at_any_write_is_finished_by_the_next() {
    for writes in 0.. {
        let world = start().await;
        let (them, mut left) = (departed(&world).await, writes);
        world.proxy.inject(move |call| {
            left -= i32::from(call.operation == "TransactWriteItems");
            (left < 0).then_some(Fault::Error(400, "AccessDeniedException"))
        });
        let has_finished = erase(&world, &them.id, false).await.is_ok();
        world.proxy.heal();
        assert_eq!(world.audit("operator.erase_begun").await.len(), usize::from(writes > 0));
        assert_eq!(erase(&world, &them.id, false).await.unwrap().was_done, has_finished);
        assert_eq!(holding(&world, &DETAILS).await, BTreeMap::new(), "after {writes} writes");
        assert_eq!(world.audit("operator.erase").await.len(), 1);
        if has_finished {
            return assert!(writes >= 3);
        }
    }
}

#[tokio::test]
async fn a_live_account_or_an_unknown_id_is_refused() {
    let world = start().await;
    let (them, user) = (arrive(&world, "user").await, world.person("user").await);
    user.post(DELETE_USER, json!({"userId": "usr_nobody"})).await.is(403);
    let table = world.dump().await;
    for (id, cause) in [(&*them.id, "still has an account"), ("usr_nobody", "No account has or had")] {
        assert!(erase(&world, id, false).await.err().unwrap().to_string().contains(cause));
    }
    assert_eq!(world.dump().await, table);
}

#[tokio::test]
async fn whoever_has_their_name_or_their_address_now_keeps_it() {
    let world = start().await;
    let (admin, them) = (world.person("admin").await, arrive(&world, "user").await);
    delete(&admin.sudo().await, &them).await.is(200);
    let heir = world.account(json!({"email": them.email, "name": NAMES[0], "role": "user"})).await;
    admin.sudo().await.post(CHANGE_ROLE, json!({"userId": heir.id, "role": "pm"})).await.is(200);
    let heirs = holding(&world, &[&heir.id]).await;

    let erasure = erase(&world, &them.id, false).await.unwrap();
    assert_eq!(Vec::from_iter(erasure.shared), [them.email]);
    assert_eq!(holding(&world, &[&heir.id]).await, heirs);
    let mut left = holding(&world, &DETAILS).await;
    left.retain(|key, _| !heirs.contains_key(key));
    assert_eq!(left, BTreeMap::new());
}

#[tokio::test]
async fn an_address_in_a_setting_is_reported_and_the_run_can_be_finished_once_it_is_gone() {
    let world = start().await;
    let (admin, them) = (world.person("admin").await, arrive(&world, "user").await);
    let action = |summary: &str| json!({"customActions": {"tell": {"permission": null, "summary": summary}}});
    world.set(action(&format!("Tell {}", them.email))).await;
    delete(&admin.sudo().await, &them).await.is(200);
    assert_eq!(Vec::from_iter(erase(&world, &them.id, false).await.unwrap().with_address), ["SETTINGS#stack"]);
    assert_eq!(world.audit("operator.erase").await.len(), 0);
    world.set(action("Tell them")).await;
    assert!(erase(&world, &them.id, false).await.unwrap().with_address.is_empty());
    assert_eq!(holding(&world, &DETAILS).await, BTreeMap::new());
}

#[tokio::test]
async fn requests_that_they_made_voted_on_or_were_the_target_of_still_open() {
    let mut team = Team::of(start().await).await;
    let them = arrive(&team.world, "admin").await;
    team.approvers[0] = countersign_tests::team::Member::of(&team.world, them.clone()).await;
    team.rule(&[ACTION], 1).await;
    let (world, them) = (&team.world, &team.approvers[0]);
    let asking = |target: &str| json!({"action": ACTION, "target": target, "params": {}});
    team.carry(CONSUME, asking("prj_1")).await.is(200);
    let theirs = waiting(
        &them
            .sudo()
            .await
            .with("x-approval-reason", "Z%C3%A9phyrine%20Quillfeather")
            .post(CONSUME, asking("prj_2"))
            .await,
    );
    let (about_them, other) =
        (team.ask(CONSUME, &asking(&them.email)).await, team.ask(CONSUME, &asking("prj_3")).await);
    let rule = json!({"approvers": [team.approvers[1].id, team.approvers[2].id], "required": 1});
    let mut rules = team.rules(&[ACTION], 1);
    rules["approvalRules"]["update_settings"] = rule;
    team.carry(countersign_tests::team::SETTINGS, rules).await.is(200);
    let deletion = json!({"userId": them.id});
    team.approvers[1].vote(&team.ask(DELETE_USER, &deletion).await, "approve").await.is(200);
    team.asker.sudo().await.post(DELETE_USER, deletion).await.is(200);

    erase(world, &them.id, false).await.unwrap();
    world.mail_to(&them.email).await;
    assert_eq!(holding(world, &DETAILS).await, BTreeMap::new());
    let status = async |id: &str| team.approvers[1].get(&path(id, "")).await.text("status");
    assert_eq!([status(&theirs).await, status(&about_them).await], ["cancelled"; 2]);
    assert_eq!(team.request(&other).await["target"], "prj_3");
    assert!(team.approvers[1].list("/api/requests").await.len() >= 5);
    assert_eq!(world.audit(&format!("action.{ACTION}")).await[0]["details"]["approvedBy"][0]["id"], them.id);
}

#[tokio::test]
async fn an_applications_user_is_erased_too_and_can_come_back() {
    let world = start().await;
    let (backend, user) = (world.backend().await, json!({"user": {"id": 7, "email": ADDRESSES[0], "name": NAMES[0]}}));
    let them = backend.open(user.clone()).await;
    let them = Person { api: them.with("x-forwarded-for", CLIENT[0]).with("user-agent", CLIENT[1]), ..them };
    them.approve(&them.token().await).await.is(200);
    backend.ask(user.clone()).await.is(200);
    backend.open(user).await;
    backend.api.send("DELETE", "/api/app/users/7", Value::Null).await.is(200);
    erase(&world, &them.id, false).await.unwrap();
    assert_eq!(holding(&world, &DETAILS).await, BTreeMap::new());

    backend.approved(json!({"user": {"id": 7, "email": "back@example.com"}})).await;
    let person = world.person("admin").await.get(&format!("/api/admin/people/{}", them.id)).await.is(200);
    assert_eq!([&person["email"], &person["erased"]], [&json!("back@example.com"), &json!(false)]);
}
