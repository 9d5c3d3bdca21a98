//! `countersign dev`

use std::io::Write;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;
use countersign::internal::base::Env;
use serde_json::json;

use crate::actions_file::ActionsFile;
use crate::encoding::Decoding;
use crate::local::{DEMO_ACCOUNTS, DEMO_PASSWORD, Database, Options, ROBOT_ACTION, Stack, add_approvals, declare_app};
use crate::output::tell;

const ROBOT_KEY: &str = "COUNTERSIGN_ROBOT_KEY";
const FOR_OPERATORS: [&str; 6] = [
    "TABLE_NAME",
    "AWS_ENDPOINT_URL_DYNAMODB",
    "AWS_REGION",
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_EC2_METADATA_DISABLED",
];

/// What `dev` takes from its environment. Nothing that could point it at AWS is among them.
const SETTINGS: &[&str] = &[
    "ACCESS_TOKEN_SECONDS",
    "ALLOWED_ORIGINS",
    "AUDIT_RETENTION_DAYS",
    "CLERK_API_URL",
    "CLERK_SECRET_KEY",
    "CLIENT_IP_HEADER",
    "COOKIE_DOMAIN",
    "COOKIE_SAME_SITE",
    "DATA_KEY",
    "MAIL_FROM",
    "OIDC_ALGORITHM",
    "OIDC_AUDIENCES",
    "OIDC_EMAIL_CLAIM",
    "OIDC_ISSUER",
    "OIDC_JWKS_URL",
    "OIDC_SESSION_CLAIM",
    "OIDC_TRUST_EMAIL",
    "PASSKEY_DOMAIN",
    "POLICY_FILE",
    "PROXY_SECRET_SHA256",
    "SIGNING_KEY",
    "SIGN_IN_FAILURES_PER_IP",
    "SITE_URL",
    "TRUSTED_PROXIES",
    "VIEW_AS",
];

#[derive(clap::Args)]
#[command(after_help = format!("Read from the environment, as by a deployed function: LOG_LEVEL, {}", SETTINGS.join(", ")))]
pub struct Arguments {
    /// 0 picks a free port
    #[arg(long, default_value_t = 8700)]
    port: u16,
    /// Declare the actions in this file, and print a key with which your application can ask for them
    #[arg(long, value_name = "FILE")]
    actions: Option<PathBuf>,
    #[command(flatten)]
    decoding: Decoding,
    /// Start with approvers, rules and a robot's key, to try a second person's approval
    #[arg(long)]
    approvals: bool,
    /// Keep the data in this file. Without it, the data lasts until the server stops
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Where the local DynamoDB listens. It asks for no credentials
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
    dynamodb_bind: SocketAddr,
    /// Also send mail to this SMTP server, such as smtp://localhost:1025
    #[arg(long, value_name = "URL", env = "SMTP_URL", hide_env_values = true)]
    smtp: Option<String>,
    /// Print one line of JSON: `url`, `dynamodb`, and the `env` that other programs need
    #[arg(long)]
    json: bool,
    /// Print audit records and metrics to standard error
    #[arg(long, short)]
    verbose: bool,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let file = arguments.actions.as_deref().map(|path| ActionsFile::read(path, arguments.decoding)).transpose()?;
    let database = Database::start(arguments.data.as_deref(), arguments.dynamodb_bind).await?;
    let mut options =
        Options { port: arguments.port, env: Env::from_process(), poll_stream: true, ..Options::new(&database) };
    options.env.0.retain(|name, value| SETTINGS.contains(&name.as_str()) && !value.trim().is_empty());
    options.env.0.extend(arguments.smtp.map(|url| ("SMTP_URL".to_owned(), url)));
    options.env.set("COOKIE_SECURE", "false");
    if arguments.verbose {
        options.output = Arc::new(|line| tell(line));
    }
    let mut stack = Stack::start(options).await?;
    if database.is_empty().await? {
        stack.add_demo_data().await?;
    }
    stack.keep_up().await?;
    if let Some((file, path)) = file.as_ref().zip(arguments.actions) {
        let key = declare_app(&stack.services, file).await.map_err(|error| ActionsFile::fault(&path, error))?;
        stack.env.set("COUNTERSIGN_KEY", key.expose());
    }
    if arguments.approvals {
        stack.env.set(ROBOT_KEY, add_approvals(&stack.services).await?.expose());
    }
    if arguments.json {
        writeln!(std::io::stdout(), "{}", json!({"url": stack.url, "dynamodb": database.url, "env": stack.env.0}))?;
    } else {
        greet(&stack, &database, file.as_ref())?;
    }
    Ok(tokio::signal::ctrl_c().await?)
}

fn greet(stack: &Stack, database: &Database, file: Option<&ActionsFile>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "Countersign's console and API are at {}  (DynamoDB at {})\n", stack.url, database.url)?;
    writeln!(out, "Demo accounts, with the password \"{DEMO_PASSWORD}\":")?;
    for account in &DEMO_ACCOUNTS {
        let note = if account.has_password { "" } else { "(no password)" };
        writeln!(out, "{}", format!("  {:<22}{:<13}{:<14}{note}", account.email, account.role, account.id).trim_end())?;
    }
    writeln!(
        out,
        "\nFor `countersign users`, `audit` and the operator's other commands, paste this into another terminal:\n"
    )?;
    writeln!(out, "export {}", operators_variables(&stack.env).join(" "))?;
    if let Some((file, key)) = file.zip(stack.env.get("COUNTERSIGN_KEY")) {
        let (names, url) = (file.names(), &stack.url);
        writeln!(out, "\nYour application may ask for {names}. Paste these into its shell, or its .env file:\n")?;
        writeln!(out, "export COUNTERSIGN_URL={url}\nexport COUNTERSIGN_KEY={key}\n")?;
        writeln!(out, "Read the mailed codes at {url}/inbox")?;
    }
    match (stack.env.get(ROBOT_KEY), &stack.url) {
        (Some(key), url) => {
            writeln!(
                out,
                "\nDeleting a user and changing the settings need one of admin, ops and pm to approve. So does this:\n"
            )?;
            writeln!(out, "COUNTERSIGN_URL={url} COUNTERSIGN_KEY={key} \\")?;
            writeln!(out, "  countersign ask {ROBOT_ACTION} --target production --param version=1.4.2\n")?;
            writeln!(out, "Their mail, and the codes of their authenticator apps, are at {url}/inbox")?;
        }
        (None, _) => writeln!(out, "\nTo try a second person's approval, start with --approvals.")?,
    }
    Ok(writeln!(out, "\nPress Ctrl-C to stop.")?)
}

fn operators_variables(env: &Env) -> Vec<String> {
    // A data key of the user's own is a secret, which they have already.
    let public_key = Env::from_process().get("DATA_KEY").is_none().then_some("DATA_KEY");
    let names = FOR_OPERATORS.into_iter().chain(public_key);
    names.filter_map(|name| Some(format!("{name}={}", env.get(name)?))).collect()
}
