//! `dev --data` opens the files that earlier versions wrote.

use std::path::{Path, PathBuf};

use countersign_cli::local::DEMO_PASSWORD;
use countersign_tests::{Api, Checked};
use serde_json::json;

use crate::harness::{Dev, run};

const GEMINI_KEY: &str = "saved-gemini-key-7f3a";

#[tokio::test]
async fn dev_opens_a_copy_of_each_saved_file() {
    let files: Vec<_> = (1..).map(saved).take_while(|file| file.exists()).collect();
    assert!(!files.is_empty());
    for file in files {
        let directory = tempfile::tempdir().unwrap();
        let copy = directory.path().join("copy.db");
        std::fs::copy(file, &copy).unwrap();
        let dev = Dev::spawn(Dev::command().arg("--data").arg(&copy)).await;
        let admin = Api(dev.admin().await);
        admin.get("/api/admin/users/usr_sam").await.refused(404, "not_found");
        assert_eq!(admin.list("/api/admin/users").await.len(), 6);
        assert_eq!(admin.list("/api/admin/audit?event=action.delete_user").await[0]["targetId"], "usr_sam");
        assert!(run(&mut dev.countersign(&["gemini-config"])).await.success().contains(GEMINI_KEY));

        dev.guarded("/api/admin/delete-user", json!({"userId": "usr_tech"})).await;
        admin.post("/auth/forgot-password", json!({"email": "pm@example.com"})).await.is(200);
        assert_eq!(admin.get("/dev/mail").await.is(200)["items"][0]["to"], "pm@example.com");
    }
}

#[tokio::test]
#[ignore = "adds a file to tests/data"]
async fn save_a_data_file() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("dev.db");
    let dev = Dev::spawn(Dev::command().arg("--data").arg(&file)).await;
    dev.guarded("/api/admin/delete-user", json!({"userId": "usr_sam"})).await;
    dev.guarded("/api/admin/gemini-config", json!({"apiKey": GEMINI_KEY})).await;
    dev.sign_in("pm@example.com", DEMO_PASSWORD).await.is(200);
    dev.client.get("/dev/mail").await.unwrap().is(200);
    dev.kill().await;
    // Folds the write-ahead log into the file.
    rusqlite::Connection::open(&file).unwrap().execute_batch("VACUUM; PRAGMA wal_checkpoint(TRUNCATE)").unwrap();
    std::fs::copy(file, (1..).map(saved).find(|file| !file.exists()).unwrap()).unwrap();
}

fn saved(number: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../tests/data/dev-{number}.db"))
}
