//! `countersign users`, and the other commands' way of naming one.

use serde_json::{Value, json};

use crate::harness::{Dev, assert_in_order, run};

async fn users(dev: &Dev, options: &[&str]) -> String {
    run(dev.countersign(&["users"]).args(options)).await.success()
}

#[tokio::test]
async fn lists_what_the_api_lists() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/user-status", json!({"userId": "usr_tech", "status": "deactivated"})).await;
    let admin = dev.admin().await;
    for (options, query) in [
        (&[][..], ""),
        (&["--role", "PM"], "role=pm"),
        (&["--status", "deactivated"], "status=deactivated"),
        (&["--search", " Sam"], "q=sam"),
        (&["--limit", "2"], "limit=2"),
    ] {
        let printed = users(&dev, &[options, &["--format", "jsonl"]].concat()).await;
        let ids = Vec::from_iter(printed.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()["id"].take()));
        let listed = admin.get(&format!("/api/admin/users?{query}")).await.unwrap().body["items"].take();
        assert!(!ids.is_empty());
        assert_eq!(ids, Vec::from_iter(listed.as_array().unwrap().iter().map(|user| user["id"].clone())), "{query}");
    }
    assert_in_order(&users(&dev, &[]).await, &["id", "email", "name\n", "usr_tech", "tech@example.com", "deactivated"]);
    run(&mut dev.countersign(&["users", "--status", "gone"])).await.assert_failure(2, "active, invited");
}

#[tokio::test]
async fn a_name_stays_text() {
    let dev = Dev::start().await;
    let body = json!({"name": "=cmd()\u{1b}[2J"}).to_string().into_bytes();
    assert_eq!(dev.admin().await.send("PATCH", "/api/admin/users/usr_sam", body).await.unwrap().status, 200);
    assert!(users(&dev, &["--format", "csv"]).await.contains(",'=cmd()"));
    for format in ["table", "jsonl", "csv"] {
        assert!(!users(&dev, &["--format", format]).await.contains('\u{1b}'), "{format}");
    }
}

#[tokio::test]
async fn every_command_takes_an_address_or_an_id() {
    let dev = Dev::start().await;
    for (command, more) in [
        ("unlock", &[][..]),
        ("reset-factors", &[]),
        ("link", &["--subject", "ada", "--issuer", "https://id.example.com"]),
    ] {
        for person in ["usr_pm", " PM@example.com"] {
            let said = run(dev.countersign(&[command, person]).args(more)).await.success();
            assert!(said.contains("pm@example.com"), "{command} {person}: {said}");
        }
        run(dev.countersign(&[command, "usr_nobody"]).args(more)).await.assert_failure(1, "usr_nobody");
    }
}

#[tokio::test]
async fn text_and_ids_may_begin_with_a_hyphen() {
    let dev = Dev::start().await;
    dev.client.post("/dev/accounts", json!({"email": "-kim@example.com", "role": "user"})).await.unwrap();
    for (arguments, said) in [
        (&["users", "--search", "-kim"][..], "-kim@example.com"),
        (&["unlock", "-kim@example.com"], "Unlocked -kim@"),
        (&["link", "-kim@example.com", "--subject", "-Xy9", "-y", "--issuer", "https://id.example.com"], "to -Xy9"),
        (&["audit", "--target", "-42"], "time"),
        (&["rules", "clear", "--reason", "--- nobody is left ---"], "no rule"),
    ] {
        assert!(run(&mut dev.countersign(arguments)).await.success().contains(said), "{arguments:?}");
    }
    run(&mut dev.countersign(&["erase", "-yQ9", "--app", "-Shop"])).await.assert_failure(1, "No account has or had");
}
