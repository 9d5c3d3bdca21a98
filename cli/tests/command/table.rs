//! How an operator's command reaches a table, and what it says when it cannot.

use std::process::Stdio;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::time::timeout;

use crate::harness::{Dev, PATIENCE, assert_in_order, countersign, run};

#[tokio::test]
async fn the_line_that_dev_prints_is_all_that_the_commands_need() {
    let mut dev = countersign(&["dev", "--port", "0"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(dev.stdout.take().unwrap()).lines();
    let line = loop {
        let line = timeout(PATIENCE, lines.next_line()).await.unwrap().unwrap().expect("a line to paste");
        if let Some(variables) = line.strip_prefix("export ") {
            break variables.to_owned();
        }
    };
    assert!(line.chars().all(|character| character.is_ascii_alphanumeric() || " =_-:/.".contains(character)), "{line}");
    let variables = Vec::from_iter(line.split(' ').map(|pair| pair.split_once('=').unwrap()));
    for (command, shown) in [("users", "sam@example.com"), ("audit", "operator."), ("gemini-config", "model")] {
        assert!(run(countersign(&[command]).envs(variables.clone())).await.success().contains(shown), "{command}");
    }
}

#[cfg(unix)]
#[tokio::test]
async fn a_profile_may_get_its_credentials_from_a_program() {
    let (dev, config) = (Dev::start().await, tempfile::NamedTempFile::new().unwrap());
    let credentials = r#"{"Version": 1, "AccessKeyId": "local", "SecretAccessKey": "local"}"#;
    std::fs::write(&config, format!("[default]\ncredential_process = echo '{credentials}'\n")).unwrap();
    let mut command = dev.countersign(&["users"]);
    command.env_remove("AWS_ACCESS_KEY_ID").env_remove("AWS_SECRET_ACCESS_KEY").env("AWS_CONFIG_FILE", config.path());
    assert!(run(&mut command).await.success().contains("sam@example.com"));
}

#[tokio::test]
async fn what_is_missing_is_named_with_its_remedy() {
    let dev = Dev::start().await;
    for (missing, said) in [
        (&["TABLE_NAME"][..], &["TABLE_NAME is not set", "--table", "TableName output"][..]),
        (&["AWS_REGION"], &["AWS_REGION is not set", "the stack's Region"]),
        (&["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"], &["AWS credentials were not found", "AWS_PROFILE"]),
    ] {
        let mut command = dev.countersign(&["users"]);
        let finished = run(missing.iter().fold(&mut command, |command, name| command.env_remove(name))).await;
        finished.assert_failure(2, said[0]);
        assert_in_order(&finished.stderr, said);
    }
    let wrong = run(&mut dev.countersign(&["users", "--table", "no-such-table"])).await;
    wrong.assert_failure(1, &format!("there is no table no-such-table at {}. Give the stack's", dev.dynamodb));

    let mut command = dev.countersign(&["users"]);
    dev.kill().await;
    run(&mut command).await.assert_failure(1, "paste the line that it printed this time");
}
