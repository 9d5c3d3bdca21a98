//! An old file does not bring back someone who has left, or the address that they have given up.

use countersign::internal::base::DAY;
use countersign_tests::{Checked, World};
use serde_json::json;

use super::{PASSWORD, assert_reported, bcrypt_hash, file, import, json_lines};
use crate::harness::{Dev, against, change_address, run};

const SKIPPED: &str = "skipped, because the account that had this address was deleted or has another now";

#[tokio::test]
async fn whoever_was_deleted_or_erased_is_skipped_until_the_operator_restores_them() {
    let dev = Dev::start().await;
    let hash = bcrypt_hash();
    let users = format!("email,role,hash\nada@example.com,admin,{hash}\nbo@example.com,admin,{hash}\n");
    let made = json_lines(&import(&dev, &users, &["--list"]).await.success());
    // No import made the last two.
    let ids = json!([made[0]["id"], made[1]["id"], "usr_sam", "usr_reviewer"]);
    dev.guarded("/api/admin/delete-user", json!({"userIds": ids})).await;
    for address in ["bo@example.com", "sam@example.com"] {
        run(&mut dev.countersign(&["erase", address])).await.success();
    }
    let users = format!("{users}SAM@example.com,,{hash}\nreviewer@example.com,,{hash}\nnew@example.com,,\n");
    for options in [&["--dry-run"][..], &[]] {
        let again = import(&dev, &users, options).await;
        assert_reported(&again, &[(2, SKIPPED), (3, SKIPPED), (4, SKIPPED), (5, SKIPPED)]);
        assert!(again.success().ends_with("admins: 0). Already there: 0. Bad rows: 0. Skipped: 4.\n"));
    }
    assert_eq!(dev.sign_in("ada@example.com", PASSWORD).await.status, 401);

    let restored = import(&dev, &users, &["--restore", "Bo@example.com"]).await;
    assert_reported(&restored, &[(2, SKIPPED), (4, SKIPPED), (5, SKIPPED)]);
    assert_eq!(dev.sign_in("bo@example.com", PASSWORD).await.status, 200);
}

#[tokio::test]
async fn a_linked_person_who_was_deleted_is_reported_too() {
    let dev = Dev::start().await;
    let linked = async |more: &[&str]| {
        import(&dev, "id,email\nuser_1,ada@example.com\n", &[&["--issuer", "https://id.example.com"], more].concat())
            .await
    };
    let made = json_lines(&linked(&["--list"]).await.success());
    dev.guarded("/api/admin/delete-user", json!({"userId": made[0]["id"]})).await;
    assert_reported(&linked(&[]).await, &[(2, SKIPPED)]);
    assert_reported(&linked(&["--restore", "ada@example.com"]).await, &[(2, "link --replace")]);
}

#[tokio::test]
async fn a_former_address_is_remembered_after_its_records_have_expired() {
    let world = World::with(&[("AUDIT_RETENTION_DAYS", "1")]).await;
    let fields = |email: &str| json!({"email": email, "role": "user", "password": countersign_tests::PASSWORD});
    let gone = world.account(fields("gone@example.com")).await;
    world.as_super_admin("POST", "/api/admin/delete-user", json!({"userId": gone.id})).await.is(200);
    let moved = world.account(fields("old@example.com")).await;
    change_address(&moved, "old@example.com", countersign_tests::PASSWORD, "new@example.com").await;

    let users = file("email\ngone@example.com\nold@example.com\n");
    let assert_skipped = async || {
        let finished = run(against(&world, &["import"]).arg(users.path())).await;
        assert_reported(&finished, &[(2, SKIPPED), (3, SKIPPED)]);
    };
    assert_skipped().await;
    world.clock.advance(DAY);
    world.stack.keep_up().await.unwrap();
    // As DynamoDB does when their time is up.
    for item in world.dump().await.into_values().filter(|item| item.get("ttl").is_some()) {
        let request = json!({"TableName": world.table(), "Key": {"pk": item["pk"]}});
        world.database.call("DeleteItem", request).await.unwrap();
    }
    let table = json!(world.dump().await).to_string();
    assert!(!table.contains("gone@") && !table.contains("old@"), "{table}");
    assert_skipped().await;
}
