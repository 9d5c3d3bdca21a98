//! `countersign audit`

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::input::{Email, ForeignId, Id};
use countersign::internal::effects::Services;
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
    /// Who acted: an id, any address that they have had, or a robot's name or the id of its key
    #[arg(long, value_name = "WHO")]
    actor: Option<String>,
    /// Whom or what it acted on
    #[arg(long, value_name = "EMAIL_OR_ID")]
    target: Option<String>,
    /// Someone who acted or was acted on, named as for --actor
    #[arg(long, value_name = "WHO")]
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
    let [actor, person] = ["actor", "person"].map(|name| given.remove(name));
    let target = given.get("target").and_then(|text| Email::parse(text).ok());
    let mut filter = AuditFilter::parse(|name| given.get(name).copied())
        .map_err(|error| ConfigError::new("the filter", error.message()))?;

    let services = arguments.table.open().await?;
    if let Some(text) = actor {
        filter.actors = ids_of(&services, "actor", text).await?;
    }
    if let Some(text) = person {
        filter.people = ids_of(&services, "person", text).await?;
    }
    // It stays as it was typed too, because an application's own id for a target may look like an address.
    if let Some(email) = target {
        filter.targets.extend(Operator(&services).holders_of(&email).await?.into_iter().map(ForeignId::from));
    }
    let read =
        async |paging: &_| Ok(Operator(&services).audit_trail(&filter, paging).await?.map(|record| record.view()));
    arguments.printing.print(&COLUMNS, read).await
}

/// Every id that `text` may stand for. A robot's name can look like an id or an address.
async fn ids_of(services: &Services, option: &str, text: &str) -> Result<Vec<Id>> {
    let mut ids = Vec::from_iter(Operator(services).robot_known_as(text).await?);
    match Email::parse(text) {
        Ok(email) if ids.is_empty() => return holders_of(services, &email).await,
        Ok(email) => ids.extend(Operator(services).holders_of(&email).await?),
        Err(_) => ids.extend(Id::parse(text)),
    }
    if ids.is_empty() {
        let problem = format!("`{option}` is not an id, an address or the name of a robot");
        return Err(ConfigError::new("the filter", problem).into());
    }
    Ok(ids)
}
