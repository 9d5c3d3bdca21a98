//! `countersign apply`

mod proof;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use countersign::ConfigError;
use countersign::internal::base::input::Origin;
use countersign::internal::base::{Env, tidy};
use serde_json::{Value, json};

use super::prompt;
use super::terminal::plain;
use crate::actions_file::ActionsFile;
use crate::client::Client;

const SETTINGS: &str = "/api/stmp/settings";

#[derive(clap::Args)]
#[command(after_help = "\
It signs in as a super admin, shows what would change, and asks for a proof, as any change of settings does. The \
password comes from ADMIN_PASSWORD or a prompt. Someone who signs in through a provider puts its token in \
COUNTERSIGN_ACCESS_TOKEN instead.")]
pub struct Arguments {
    /// The application's actions, as for `dev --actions`
    file: PathBuf,
    /// The stack's ApiUrl output
    #[arg(long, env = "COUNTERSIGN_URL")]
    url: String,
    /// Asked for if it is not given
    #[arg(long, env = "ADMIN_EMAIL")]
    email: Option<String>,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let file = ActionsFile::read(&arguments.file)?;
    let unsafe_url = |_| ConfigError::new("--url", "must be the stack's https address, or an http one on localhost");
    let client = Client::new(Origin::parse(&arguments.url).map_err(unsafe_url)?.as_str())?;
    let env = Env::from_process();
    if let Some(token) = env.get("COUNTERSIGN_ACCESS_TOKEN") {
        return apply(&client.signed_in(tidy(token)), &file, &arguments.file).await;
    }
    let email = arguments.email.map_or_else(|| prompt::line_for("ADMIN_EMAIL", "Email address: "), Ok)?;
    let password = prompt::password("Password: ")?;
    let session = client.post("/api/v1/auth/login", json!({"email": email, "password": password})).await?.success()?;
    let client = client.signed_in(session["accessToken"].as_str().unwrap_or_default());
    let outcome = apply(&client, &file, &arguments.file).await;
    // A session that cannot be ended runs out by itself, and the outcome matters more.
    drop(client.post("/auth/logout", json!({})).await);
    outcome
}

async fn apply(client: &Client, file: &ActionsFile, path: &Path) -> Result<()> {
    let current = client.get(SETTINGS).await?.success()?["customActions"].take();
    let change = json!({"customActions": file.merged_into(&current)});
    if change["customActions"] == current {
        return Ok(writeln!(std::io::stdout(), "The stack has these actions already. Nothing changed.")?);
    }
    let refusal = client.post(SETTINGS, change.clone()).await?;
    match (refusal.status, &refusal.body["challenge"]) {
        (400, _) => bail!(ActionsFile::fault(path, refusal.body["message"].as_str().unwrap_or_default())),
        (_, Value::Null) => drop(refusal.success()?),
        (_, challenge) => {
            show(challenge);
            let token = proof::token(client, challenge).await?;
            // Typing a proof takes time, in which someone else may have added an action that this would remove.
            if client.get(SETTINGS).await?.success()?["customActions"] != current {
                bail!("someone changed the custom actions meanwhile, so nothing was applied; run this again");
            }
            client.with("x-reauth-token", &token).post(SETTINGS, change).await?.success()?;
        }
    }
    let (names, url) = (file.names(), &client.url);
    Ok(writeln!(
        std::io::stdout(),
        "Applied {names}.\nA key may ask only for the actions that it was made for: {url}/keys"
    )?)
}

fn show(challenge: &Value) {
    let text = |value: &Value| plain(value.as_str().unwrap_or_default());
    eprintln!("{}", text(&challenge["summary"]));
    for detail in challenge["details"].as_array().into_iter().flatten() {
        eprintln!("  {}: {}", text(&detail["label"]), text(&detail["value"]));
        if detail["before"].is_string() {
            eprintln!("    was: {}", text(&detail["before"]));
        }
    }
}
