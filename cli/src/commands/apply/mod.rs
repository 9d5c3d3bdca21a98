//! `countersign apply`

mod proof;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use countersign::internal::base::{Env, tidy};
use serde_json::{Value, json};

use super::described::{quorum, show};
use super::exit::Exit;
use super::prompt;
use crate::actions_file::ActionsFile;
use crate::client::{Answer, Client};
use crate::encoding::Decoding;

const SETTINGS: &str = "/api/stmp/settings";

#[derive(clap::Args)]
#[command(after_help = "\
It signs in as a super admin, shows what would change, and asks for a proof, as any change of settings does. The \
password comes from ADMIN_PASSWORD or a prompt, and any code from standard input. Someone who signs in through a \
provider puts its token in COUNTERSIGN_ACCESS_TOKEN instead.

Where settings have an approval rule, it sends the change for approval and exits with 6. Run it again once that is \
approved.")]
pub struct Arguments {
    /// The application's actions, as for `dev --actions`
    file: PathBuf,
    #[command(flatten)]
    decoding: Decoding,
    /// The stack's ApiUrl output
    #[arg(long, env = "COUNTERSIGN_URL")]
    url: String,
    /// Asked for if it is not given
    #[arg(long, env = "ADMIN_EMAIL")]
    email: Option<String>,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let file = ActionsFile::read(&arguments.file, arguments.decoding)?;
    let client = Client::of_stack(&arguments.url)?;
    let env = Env::from_process();
    if let Some(token) = env.get("COUNTERSIGN_ACCESS_TOKEN") {
        return apply(&client.signed_in(tidy(token)), &file, &arguments.file).await;
    }
    let email = arguments.email.map_or_else(|| prompt::line_for("ADMIN_EMAIL", "Email address: "), Ok)?;
    let password = prompt::password("Password: ")?;
    let session = proof::sign_in(&client, &email, &password).await?;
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
        (_, Value::Null) => require_done(refusal)?,
        (_, challenge) => {
            show(challenge);
            let token = proof::token(client, challenge).await?;
            // Typing a proof takes time, in which someone else may have added an action that this would remove.
            if client.get(SETTINGS).await?.success()?["customActions"] != current {
                bail!("someone changed the custom actions meanwhile, so nothing was applied; run this again");
            }
            require_done(client.with("x-reauth-token", &token).post(SETTINGS, change).await?)?;
        }
    }
    let (names, url) = (file.names(), &client.url);
    Ok(writeln!(
        std::io::stdout(),
        "Applied {names}.\nA key may ask only for the actions that it was made for: {url}/keys"
    )?)
}

fn require_done(answer: Answer) -> Result<()> {
    if answer.body["error"] == "approval_required" {
        let quorum = quorum(&answer.body["request"]);
        return Err(Exit::with(
            Exit::WAITING,
            format!("sent for approval by {quorum}; run this again once it is approved"),
        ));
    }
    answer.success().map(drop)
}
