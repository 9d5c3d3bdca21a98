//! `countersign rules`

use std::io::Write;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::is_blank;
use countersign::internal::operator::Operator;
use serde_json::json;

use super::table::Table;
use super::terminal::plain_json;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the rules as JSON
    Show {
        #[command(flatten)]
        table: Table,
    },
    /// Remove every rule, when too few approvers are left to do that. It is audited, and they are all mailed
    Clear {
        /// Why, for the approvers and the audit trail
        #[arg(long, value_name = "TEXT")]
        reason: String,
        #[command(flatten)]
        table: Table,
    },
}

pub async fn run(command: Command) -> Result<()> {
    let line = match command {
        Command::Show { table } => plain_json(&json!(Operator(&table.open().await?).rules().await?)),
        Command::Clear { reason, .. } if is_blank(&reason) || reason.chars().count() > 1000 => {
            return Err(ConfigError::new("--reason", "must say why, in at most 1,000 characters").into());
        }
        Command::Clear { reason, table } => match Operator(&table.open().await?).clear_rules(&reason).await? {
            rules if rules.is_empty() => "There is no rule. Nothing changed.".to_owned(),
            rules => format!(
                "Removed the rules for {}. Their requests are void, and every approver is mailed.",
                Vec::from_iter(rules.into_keys()).join(", ")
            ),
        },
    };
    Ok(writeln!(std::io::stdout(), "{line}")?)
}
