//! `countersign audit`

use std::process::Stdio;

use serde_json::{Value, json};

use crate::harness::{Dev, assert_in_order, run};

async fn audit(dev: &Dev, options: &[&str]) -> String {
    run(dev.countersign(&["audit"]).args(options)).await.success()
}

async fn records(dev: &Dev, options: &[&str]) -> Vec<Value> {
    let printed = audit(dev, &[&["--format", "jsonl"], options].concat()).await;
    printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

async fn rename_sam(admin: &countersign_cli::client::Client, name: &str) {
    let body = json!({"name": name}).to_string().into_bytes();
    assert_eq!(admin.send("PATCH", "/api/admin/users/usr_sam", body).await.unwrap().status, 200);
}

#[tokio::test]
async fn each_filter_finds_what_the_api_finds() {
    let dev = Dev::start().await;
    dev.client.post("/dev/clock", json!({"advanceSeconds": 60})).await.unwrap();
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    let admin = dev.admin().await;
    let all = records(&dev, &[]).await;
    let middle = all[2]["time"].as_str().unwrap();
    for (name, value) in [
        ("event", "reauth_success"),
        ("action", "delete_user"),
        ("actor", "usr_admin"),
        ("target", "usr_sam"),
        ("from", middle),
        ("to", middle),
    ] {
        let found = records(&dev, &[&format!("--{name}"), &format!(" {value} ")]).await;
        assert!((1..all.len()).contains(&found.len()), "--{name} found {}", found.len());
        assert_eq!(json!(found), admin.get(&format!("/api/admin/audit?{name}={value}")).await.unwrap().body["items"]);
    }
    let table = audit(&dev, &["--event", "action.delete_user"]).await;
    assert_in_order(&table, &["time", "details\n", "action.delete_user", "usr_admin", "usr_sam", "127.0.0.1"]);
}

#[tokio::test]
async fn a_person_is_named_by_address_or_id_even_once_they_are_deleted() {
    let dev = Dev::start().await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    for (option, address, id) in [
        ("--actor", " Admin@Example.com", "usr_admin"),
        ("--target", "sam@example.com", "usr_sam"),
        ("--person", "Sam <sam@example.com>", "usr_sam"),
    ] {
        let found = records(&dev, &[option, address]).await;
        assert_eq!((&found[0]["event"], &found), (&json!("action.delete_user"), &records(&dev, &[option, id]).await));
    }
    let newest = records(&dev, &["--limit", "1"]).await.remove(0);
    let story = audit(&dev, &["--related", newest["id"].as_str().unwrap(), "--format", "csv"]).await;
    assert_in_order(&story, &[",details,summary", "action.delete_user", "Delete the user sam@", "REAUTH_SUCCESS"]);
}

#[tokio::test]
async fn reads_page_after_page_up_to_the_limit() {
    let dev = Dev::start().await;
    let admin = dev.admin().await;
    for number in 0..105 {
        rename_sam(&admin, &number.to_string()).await;
    }
    let all = records(&dev, &["--event", "user.updated"]).await;
    let names: Vec<_> = all.iter().map(|record| record["details"]["new"]["name"].as_str().unwrap()).collect();
    assert_eq!(names, (0..105).rev().map(|number| number.to_string()).collect::<Vec<_>>());
    assert_eq!(records(&dev, &["--event", "user.updated", "--limit", "102"]).await, all[..102]);
    assert_eq!(audit(&dev, &["--event", "user.updated", "--format", "csv"]).await.lines().count(), 106);

    let mut unread = dev.countersign(&["audit"]).stdout(Stdio::piped()).spawn().unwrap();
    drop(unread.stdout.take());
    assert!(unread.wait().await.unwrap().success(), "a reader that has had enough is no failure");
}

#[tokio::test]
async fn a_users_text_stays_text_in_every_format() {
    const NAME: &str = "Zoë \u{1b}[2J\u{9b}0m\u{202e}\r\n\"a\",b";
    let dev = Dev::start().await;
    let admin = dev.admin().await;
    for (agent, cell) in [
        ("=1+1", "'=1+1"),
        ("+1", "'+1"),
        ("-1", "'-1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("a; =1+1", "a;' =1+1"),
        ("Mozilla/5.0 (X11; Linux x86_64)", "Mozilla/5.0 (X11; Linux x86_64)"),
    ] {
        rename_sam(&admin, "Sam").await;
        rename_sam(&admin.with("user-agent", agent), NAME).await;
        let printed = audit(&dev, &["--limit", "1", "--format", "csv"]).await;
        let mut reader = csv::Reader::from_reader(printed.as_bytes());
        let row: std::collections::BTreeMap<String, String> = reader.deserialize().next().unwrap().unwrap();
        assert_eq!(row["userAgent"], cell);
        assert_eq!(serde_json::from_str::<Value>(&row["details"]).unwrap()["new"]["name"], NAME);
    }
    assert_eq!(records(&dev, &["--limit", "1"]).await[0]["details"]["new"]["name"], NAME);
    for (format, lines) in [("table", 2), ("jsonl", 1), ("csv", 2)] {
        let printed = audit(&dev, &["--limit", "1", "--format", format]).await;
        assert_eq!(printed.lines().count(), lines, "{printed:?}");
        let is_obeyed = |character: char| character.is_control() || character == '\u{202e}';
        assert!(printed.contains("Zoë") && !printed.lines().any(|line| line.contains(is_obeyed)), "{printed:?}");
    }
}

#[tokio::test]
async fn a_bad_option_is_named_and_prints_no_records() {
    let dev = Dev::start().await;
    for (option, value, cause) in [
        ("--from", "01/02/2026", "`from`"),
        ("--actor", "not an id", "`actor`"),
        ("--target", "", "--target is empty"),
        ("--limit", "0", "--limit"),
        ("--format", "xml", "jsonl"),
    ] {
        run(&mut dev.countersign(&["audit", option, value])).await.assert_failure(2, cause);
    }
    run(&mut dev.countersign(&["audit", "--actor", "nobody@example.com"])).await.assert_failure(1, "no account has or");
}

#[tokio::test]
async fn a_long_number_keeps_every_digit_in_every_format() {
    let dev = Dev::start().await;
    let body = br#"{"attributes": {"sim": 89441000301234567891}}"#.to_vec();
    assert_eq!(dev.admin().await.send("PATCH", "/api/admin/users/usr_sam", body).await.unwrap().status, 200);
    for format in ["table", "jsonl", "csv"] {
        let printed = audit(&dev, &["--event", "user.updated", "--format", format]).await;
        assert!(printed.contains(":89441000301234567891}"), "{printed}");
    }
}

#[tokio::test]
async fn a_former_address_finds_its_person() {
    let dev = Dev::start().await;
    dev.move_sam_to("samuel@example.com").await;
    for option in ["--person", "--actor", "--target"] {
        let found = records(&dev, &[option, "Sam@example.com"]).await;
        assert!(!found.is_empty() && found == records(&dev, &[option, "usr_sam"]).await, "{option}");
    }
    let people = dev.admin().await.get("/api/admin/people?q=sam@example.com").await.unwrap().body["items"].take();
    assert_eq!([&people[0]["id"], &people[0]["email"]], ["usr_sam", "samuel@example.com"]);
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    assert!(run(&mut dev.countersign(&["erase", "sam@example.com"])).await.success().starts_with("Erased usr_sam"));
}

#[tokio::test]
async fn a_robot_is_found_by_its_name_or_its_key_even_once_that_is_revoked() {
    let dev = Dev::with_approvals().await;
    let robot = dev.client.signed_in(&dev.env["COUNTERSIGN_ROBOT_KEY"]);
    robot.post("/api/guard", json!({"action": "deploy"})).await.unwrap();
    let made = records(&dev, &["--event", "request.created"]).await;
    let assert_found = async || {
        for option in ["--actor", "--person"] {
            for name in ["deploy JOB", made[0]["details"]["keyId"].as_str().unwrap()] {
                let found = records(&dev, &[option, name, "--event", "request.created", "--action", "deploy"]).await;
                assert!(!found.is_empty() && found == made, "{option} {name}");
            }
        }
    };
    assert_found().await;
    dev.revoke_the_robots_key().await;
    assert_found().await;
}
