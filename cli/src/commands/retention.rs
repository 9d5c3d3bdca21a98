//! `countersign retention`

use std::io::Write;

use anyhow::{Context, Result, ensure};
use countersign::internal::model::Retention;
use countersign::internal::operator::Operator;

use super::table::Table;
use super::{progress, prompt};
use crate::output::tell;

#[derive(clap::Args)]
#[command(after_help = "New records follow the stack's AuditRetentionDays, so give the two the same value.")]
pub struct Arguments {
    /// How many days after its time a record expires. 0 is never
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(Retention::MAX_DAYS)))]
    days: u32,
    /// Let the older records go without asking. A script must say so
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    table: Table,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let (services, retention, progress) = (arguments.table.open().await?, Retention(arguments.days), progress::shown());
    let affected = Operator(&services).affected_by(retention, &progress).await?;
    if affected.expiring > 0 {
        ensure!(
            arguments.yes || prompt::can_ask(),
            "{} records are older than that and would go for good, so nothing was changed. Pass --yes to let them go",
            affected.expiring
        );
        let question =
            format!("Records that are older than that, and would go for good: {}. Go on?", affected.expiring);
        prompt::confirm(arguments.yes, &question)?;
    }
    Operator(&services).retain(retention, &affected, &progress).await.context("it stopped part-way; run it again")?;
    if services.config.audit_retention != retention {
        let days = services.config.audit_retention.0;
        tell(format_args!(
            "New records still follow AuditRetentionDays={days}. Deploy with AuditRetentionDays={}.",
            retention.0
        ));
    }
    Ok(writeln!(std::io::stdout(), "Records changed: {}. Expired by that: {}.", affected.records, affected.expiring)?)
}
