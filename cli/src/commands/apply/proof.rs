//! Signing in and answering a challenge, on a terminal.

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use crate::client::{Client, intent_of};
use crate::commands::prompt;
use crate::output::tell;

const LOGIN: &str = "/api/v1/auth/login";
const REAUTH: &str = "/api/auth-client/reauth";
const NO_METHOD: &str = "this account has no method that works on a terminal; add an authenticator app on the console";

pub async fn sign_in(client: &Client, email: &str, password: &str) -> Result<Value> {
    let mut body = json!({"email": email, "password": password});
    let answer = client.post(LOGIN, body.clone()).await?;
    if answer.body["error"] != "factor_required" {
        return answer.success();
    }
    let (field, code) = factor(&answer.body["methods"])?.context(NO_METHOD)?;
    body[field] = json!(code);
    client.post(LOGIN, body).await?.success()
}

/// A token for exactly this challenge, by the best method that needs no browser.
pub async fn token(client: &Client, challenge: &Value) -> Result<String> {
    let intent = intent_of(challenge);
    let methods = client.get(REAUTH).await?.success()?["methods"].take();
    loop {
        let (field, proof) = match factor(&methods)? {
            Some(factor) => factor,
            None if has(&methods, "password") => ("password", prompt::password("Password, to approve this: ")?),
            None if has(&methods, "email_code") => {
                client.post(&format!("{REAUTH}/request"), intent.clone()).await?.success()?;
                ("code", prompt::line("The code that has been mailed to you: ")?)
            }
            None => bail!(NO_METHOD),
        };
        let mut body = intent.clone();
        body[field] = json!(proof);
        let answer = client.post(&format!("{REAUTH}/confirm"), body).await?;
        if answer.body["usedToSignIn"] != true {
            let issued = answer.success().context("nothing was applied")?;
            return Ok(issued["reauthToken"].as_str().unwrap_or_default().to_owned());
        }
        tell("That code signed you in. Wait for the next one.");
    }
}

/// Asks for a code, if the account has a factor that gives one. Its field comes first.
fn factor(methods: &Value) -> Result<Option<(&'static str, String)>> {
    let has_app = has(methods, "totp");
    if !has_app && !has(methods, "recovery_code") {
        return Ok(None);
    }
    let code = prompt::line(if has_app { "Authenticator code, or a recovery code: " } else { "Recovery code: " })?;
    let is_short = code.chars().filter(|character| character.is_alphanumeric()).count() <= 6;
    Ok(Some((if has_app && is_short { "totp" } else { "recoveryCode" }, code)))
}

fn has(methods: &Value, method: &str) -> bool {
    methods.as_array().is_some_and(|methods| methods.contains(&json!(method)))
}
