//! `countersign audit`

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::input::{Email, ForeignId};
use countersign::internal::model::AuditFilter;
use countersign::internal::operator::Operator;

use super::account::holders_of;
use super::listing::{Columns, Printing, filters};
use super::table::Table;

const COLUMNS: Columns = Columns {
    table: &[("time", 24), ("event", 28), ("actorId", 36), ("targetId", 36), ("ip", 15), ("details", 0)],
    csv: &[
        "id",
        "time",
        "event",
        "action",
        "actorId",
        "targetType",
        "targetId",
        "ip",
        "userAgent",
        "tokenId",
        "details",
        "summary",
    ],
};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
    /// Such as REAUTH_FAILED or auth.login.success. Separate several with commas
    #[arg(long)]
    event: Option<String>,
    /// A guarded action, such as delete_user
    #[arg(long)]
    action: Option<String>,
    /// Who acted. An address finds deleted accounts too
    #[arg(long, value_name = "EMAIL_OR_ID")]
    actor: Option<String>,
    /// Whom or what it acted on
    #[arg(long, value_name = "EMAIL_OR_ID")]
    target: Option<String>,
    /// Someone who acted or was acted on
    #[arg(long, value_name = "EMAIL_OR_ID")]
    person: Option<String>,
    /// A record's id, for its proofs, its request and its votes
    #[arg(long, value_name = "ID")]
    related: Option<String>,
    /// The earliest time: 2026-12-21T09:30:00Z, or a day in UTC such as 2026-12-21
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// The latest time or day
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    #[command(flatten)]
    printing: Printing,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let Arguments { event, action, actor, target, person, related, from, to, .. } = &arguments;
    let mut given = filters(&[
        ("event", event),
        ("action", action),
        ("actor", actor),
        ("target", target),
        ("person", person),
        ("related", related),
        ("from", from),
        ("to", to),
    ])?;
    let [actor, person, target] = ["actor", "person", "target"].map(|name| Email::parse(given.get(name)?).ok());
    given.retain(|&name, _| !(name == "actor" && actor.is_some() || name == "person" && person.is_some()));
    let mut filter = AuditFilter::parse(|name| given.get(name).copied())
        .map_err(|error| ConfigError::new("the filter", error.message()))?;

    let services = arguments.table.open().await?;
    for (email, ids) in [(actor, &mut filter.actors), (person, &mut filter.people)] {
        if let Some(email) = email {
            *ids = holders_of(&services, &email).await?;
        }
    }
    // It stays as it was typed too, because an application's own id for a target may look like an address.
    if let Some(email) = target {
        filter.targets.extend(Operator(&services).holders_of(&email).await?.into_iter().map(ForeignId::from));
    }
    let read =
        async |paging: &_| Ok(Operator(&services).audit_trail(&filter, paging).await?.map(|record| record.view()));
    arguments.printing.print(&COLUMNS, read).await
}
