//! `countersign dev`

use std::io::ErrorKind;
use std::net::{Ipv4Addr, TcpListener};

use countersign_cli::local::{DEMO_ACCOUNTS, DEMO_PASSWORD};
use serde_json::json;

use crate::harness::{Dev, countersign, run};

#[tokio::test]
async fn serves_the_demo_accounts_at_the_address_that_it_prints() {
    let dev = Dev::start().await;
    assert!(dev.client.url.starts_with("http://localhost:") && dev.dynamodb.starts_with("http://127.0.0.1:"));
    assert_eq!(dev.env["AWS_ENDPOINT_URL_DYNAMODB"], dev.dynamodb);
    assert_eq!(dev.client.get("/api/admin/users").await.unwrap().status, 401);
    let admin = dev.admin().await;
    for account in &DEMO_ACCOUNTS {
        let user = admin.get(&format!("/api/admin/users/{}", account.id)).await.unwrap();
        assert_eq!(user.field("email").unwrap(), account.email);
    }
}

#[tokio::test]
async fn a_data_file_keeps_deletions_sessions_and_spent_tokens_across_a_restart() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("my data.db");
    let dev = Dev::spawn(Dev::command().arg("--data").arg(&file)).await;
    let access_token = dev.sign_in("admin@example.com", DEMO_PASSWORD).await.field("accessToken").unwrap();
    let admin = dev.client.signed_in(&access_token);
    let issued = admin.post("/api/admin/reauth", json!({"password": DEMO_PASSWORD})).await.unwrap();
    let delete = |user| json!({"userId": user, "reauthToken": issued.field("token").unwrap()});
    assert_eq!(admin.post("/api/admin/delete-user", delete("usr_sam")).await.unwrap().status, 200);
    dev.kill().await;

    let dev = Dev::spawn(Dev::command().arg("--data").arg(&file)).await;
    let admin = dev.client.signed_in(&access_token);
    assert_eq!(admin.get("/api/admin/users/usr_sam").await.unwrap().status, 404);
    let replayed = admin.post("/api/admin/delete-user", delete("usr_tech")).await.unwrap();
    assert_eq!(replayed.body["error"], "reauth_token_used");
    assert_eq!(admin.get("/api/admin/users/usr_tech").await.unwrap().status, 200);
}

#[tokio::test]
async fn a_file_that_is_not_a_data_file_is_refused_and_left_alone() {
    let directory = tempfile::tempdir().unwrap();
    let (file, notes) = (directory.path().join("notes.txt"), "These are somebody's notes.\n".repeat(50));
    std::fs::write(&file, &notes).unwrap();
    run(Dev::command().arg("--data").arg(&file)).await.assert_failure(1, "notes.txt");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), notes);
}

#[tokio::test]
async fn ignores_the_aws_variables_in_its_environment() {
    let decoy = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    decoy.set_nonblocking(true).unwrap();
    let decoy_url = format!("http://{}", decoy.local_addr().unwrap());
    let variables = [
        ("AWS_ACCESS_KEY_ID", "dummy-outside-key-id"),
        ("AWS_SECRET_ACCESS_KEY", "dummy-outside-secret"),
        ("AWS_SESSION_TOKEN", "dummy-outside-session"),
        ("AWS_PROFILE", "outside-profile"),
        ("AWS_REGION", "eu-north-1"),
        ("AWS_ENDPOINT_URL", &decoy_url),
        ("AWS_ENDPOINT_URL_DYNAMODB", &decoy_url),
        ("AWS_EC2_METADATA_SERVICE_ENDPOINT", &decoy_url),
        ("SIGNING_KEY_SECRET_ARN", "outside-secret-arn"),
        ("TABLE_NAME", "outside-table"),
    ];
    let dev = Dev::spawn(Dev::command().envs(variables)).await;
    assert_eq!(dev.admin().await.get("/api/admin/users").await.unwrap().status, 200);
    for (name, value) in variables {
        assert!(dev.env.values().all(|printed| printed != value), "{name} was taken over");
    }
    assert_eq!(decoy.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
}

#[tokio::test]
async fn a_bad_setting_is_named() {
    run(Dev::command().env("ACCESS_TOKEN_SECONDS", "soon")).await.assert_failure(2, "ACCESS_TOKEN_SECONDS");
}

#[tokio::test]
async fn a_port_in_use_names_the_option_that_helps() {
    let taken = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = taken.local_addr().unwrap();
    run(&mut countersign(&["dev", "--port", &address.port().to_string()])).await.assert_failure(1, "--port");
    run(Dev::command().args(["--dynamodb-bind", &address.to_string()])).await.assert_failure(1, "--dynamodb-bind");
}

/// Safari keeps no `Secure` cookie from `http://localhost`, and no cookie whose name has a prefix that demands one.
#[tokio::test]
async fn its_cookies_need_no_https() {
    let dev = Dev::start().await;
    let credentials = json!({"email": "admin@example.com", "password": DEMO_PASSWORD});
    let answer = dev.client.with("origin", &dev.client.url).post("/auth/login", credentials).await.unwrap();
    let cookies = Vec::from_iter(answer.headers.get_all("set-cookie").iter().map(|value| value.to_str().unwrap()));
    assert_eq!(cookies.len(), 2);
    for cookie in &cookies {
        assert!(!cookie.contains("Secure") && !cookie.starts_with("__") && cookie.contains("HttpOnly"), "{cookie}");
    }
    let access = cookies[0].split(';').next().unwrap();
    assert_eq!(dev.client.with("cookie", access).get("/auth/me").await.unwrap().status, 200);
}
