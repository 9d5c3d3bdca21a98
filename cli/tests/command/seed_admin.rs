//! `countersign seed-admin`, with the environment that `dev --json` prints.

use tokio::process::Command;

use crate::harness::{Dev, run};

const EMAIL: &str = "first@example.com";
const PASSWORD: &str = "quiet harbour ledger";

fn seed_admin(dev: &Dev) -> Command {
    let mut command = dev.countersign(&["seed-admin"]);
    command.env("ADMIN_EMAIL", EMAIL).env("ADMIN_PASSWORD", PASSWORD);
    command
}

#[tokio::test]
async fn creates_a_super_admin_once() {
    let dev = Dev::start().await;
    let said = run(seed_admin(&dev).env("ADMIN_EMAIL", " First@Example.com ")).await.success();
    assert_eq!(said, format!("Created the super admin {EMAIL}.\n"));
    assert_eq!(dev.sign_in(EMAIL, PASSWORD).await.body["admin"]["role"], "super_admin");

    let admin = dev.admin().await;
    let state = async || {
        let (users, audit) = (admin.get("/api/admin/users").await, admin.get("/api/admin/audit").await);
        [users, audit].map(|answer| answer.unwrap().body["items"].as_array().unwrap().clone())
    };
    let before = state().await;
    for email in [EMAIL, "second@example.com"] {
        let again = run(seed_admin(&dev).env("ADMIN_EMAIL", email).env("ADMIN_PASSWORD", "amber window thistle")).await;
        assert!(again.success().contains("Nothing changed"));
    }
    assert_eq!(state().await, before);
    assert_eq!(dev.sign_in(EMAIL, PASSWORD).await.status, 200);
}

#[tokio::test]
async fn a_weak_password_is_refused_without_being_shown() {
    let dev = Dev::start().await;
    for (password, cause) in [("tiny-secret", "at least 12"), ("password1234", "too common"), (EMAIL, "your email")] {
        let refused = run(seed_admin(&dev).env("ADMIN_PASSWORD", password)).await;
        refused.assert_failure(1, cause);
        assert!(refused.stderr.contains("ADMIN_PASSWORD") && !refused.stderr.contains(password), "{refused:?}");
    }
    assert!(run(&mut seed_admin(&dev)).await.success().starts_with("Created"));
}

#[tokio::test]
async fn a_missing_or_malformed_variable_is_named() {
    let dev = Dev::start().await;
    for variable in ["ADMIN_EMAIL", "ADMIN_PASSWORD", "TABLE_NAME"] {
        run(seed_admin(&dev).env_remove(variable)).await.assert_failure(2, &format!("{variable} is not set"));
    }
    run(seed_admin(&dev).env("ADMIN_EMAIL", "first.example.com")).await.assert_failure(2, "ADMIN_EMAIL");
    assert!(run(&mut seed_admin(&dev)).await.success().starts_with("Created"));
}
