//! Answering a challenge on a terminal.

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use crate::client::Client;
use crate::commands::prompt;

const REAUTH: &str = "/api/auth-client/reauth";

/// A token for exactly this challenge, by the best method that needs no browser.
pub async fn token(client: &Client, challenge: &Value) -> Result<String> {
    let mut body = json!({"action": challenge["action"], "target": challenge["target"], "params": challenge["params"]});
    let methods = client.get(REAUTH).await?.success()?["methods"].take();
    let has = |method: &str| methods.as_array().is_some_and(|methods| methods.contains(&json!(method)));
    let (field, proof) = if has("totp") || has("recovery_code") {
        let code =
            prompt::line(if has("totp") { "Authenticator code, or a recovery code: " } else { "Recovery code: " })?;
        let is_short = code.chars().filter(|character| character.is_alphanumeric()).count() <= 6;
        (if has("totp") && is_short { "totp" } else { "recoveryCode" }, code)
    } else if has("password") {
        ("password", prompt::password("Password, to approve this: ")?)
    } else if has("email_code") {
        client.post(&format!("{REAUTH}/request"), body.clone()).await?.success()?;
        ("code", prompt::line("The code that has been mailed to you: ")?)
    } else {
        bail!("this account has no method that works on a terminal; add an authenticator app on the console");
    };
    body[field] = json!(proof);
    let issued = client.post(&format!("{REAUTH}/confirm"), body).await?.success().context("nothing was applied")?;
    Ok(issued["reauthToken"].as_str().unwrap_or_default().to_owned())
}
