//! `countersign gemini-config`

use std::io::{IsTerminal, Write};

use anyhow::Result;
use countersign::Secret;
use countersign::internal::operator::Operator;
use serde_json::json;

use super::table::Table;
use super::terminal::plain_json;
use crate::output::tell;

#[derive(clap::Args)]
#[command(after_help = "Needs DATA_KEY_SECRET_ARN (the stack's DataKeyArn output) or DATA_KEY.")]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let services = arguments.table.open().await?;
    // Even while no API key is stored, so that a backend's setup fails now and not on the day one is.
    services.data_keys.check().await?;
    let config = Operator(&services).gemini_config().await?;
    let mut api_key = config.api_key.as_ref().map(Secret::expose);
    if api_key.is_some() && std::io::stdout().is_terminal() {
        tell("The API key is not shown on a terminal. Send the output to a file or a program to get it.");
        api_key = Some("(set)");
    }
    let shown = json!({
        "model": config.model,
        "apiKey": api_key,
        "temperature": config.temperature,
        "maxOutputTokens": config.max_output_tokens,
        "systemPrompt": config.system_prompt,
    });
    Ok(writeln!(std::io::stdout(), "{}", plain_json(&shown))?)
}
