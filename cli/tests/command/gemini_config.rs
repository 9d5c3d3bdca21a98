//! `countersign gemini-config`

use serde_json::{Value, json};

use crate::harness::{Dev, run};

const PATH: &str = "/api/admin/gemini-config";

#[tokio::test]
async fn prints_what_was_stored_with_the_key_decrypted() {
    let dev = Dev::start().await;
    let config = json!({
        "model": "gemini-2.5-pro",
        "apiKey": "sample-key-wxyz",
        "temperature": 0.7,
        "maxOutputTokens": 2048,
        "systemPrompt": "Be brief.\n\u{9b}2J",
    });
    dev.guarded(PATH, config.clone()).await;
    let printed = run(&mut dev.countersign(&["gemini-config"])).await.success();
    assert_eq!(serde_json::from_str::<Value>(&printed).unwrap(), config);
    assert!(!printed.trim_end().contains(char::is_control), "{printed:?}");
}

#[tokio::test]
async fn needs_the_data_key_that_encrypted_it() {
    let dev = Dev::start().await;
    dev.guarded(PATH, json!({"apiKey": "sample-key-wxyz"})).await;
    let command = || dev.countersign(&["gemini-config"]);
    run(command().env_remove("DATA_KEY")).await.assert_failure(2, "DATA_KEY_SECRET_ARN");
    let other = "another key of thirty-two characters or more";
    run(command().env("DATA_KEY", other)).await.assert_failure(1, "DATA_KEY no longer lists");
    let rotated = format!("{other},{}", dev.env["DATA_KEY"]);
    assert!(run(command().env("DATA_KEY", rotated)).await.success().contains("sample-key-wxyz"));
}
