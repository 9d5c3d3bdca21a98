//! The curl session of `docs/api.md`, pasted into a shell.

use tokio::process::Command;

use crate::harness::{Dev, assert_in_order, run};

#[tokio::test]
async fn the_curl_session_is_refused_then_deletes_then_is_refused_as_a_replay() {
    let page = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/api.md")).unwrap();
    let script = page.split("```").find_map(|block| block.strip_prefix("sh\n").filter(|sh| sh.starts_with("API=")));
    let dev = Dev::start().await;
    let script = script.unwrap().replace("localhost:8700", &format!("localhost:{}", dev.port()));
    let mut shell = Command::new("sh");
    shell.args(["-ec", &script]).env_clear().env("PATH", std::env::var_os("PATH").unwrap());
    assert_in_order(&run(&mut shell).await.success(), &["reauth_required", r#""deleted":true"#, "reauth_token_used"]);
}
