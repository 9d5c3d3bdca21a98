//! `countersign users`

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::model::{Account, Grants, UserFilter};
use countersign::internal::operator::Operator;
use serde_json::{Value, json};

use super::listing::{Columns, Printing, filters};
use super::table::Table;

const COLUMNS: Columns = Columns {
    table: &[("id", 36), ("email", 32), ("role", 12), ("status", 11), ("invited", 7), ("name", 0)],
    csv: &["id", "email", "name", "role", "status", "invited", "factors", "attributes", "app"],
};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
    /// The start of an address, or of a name from any of its words
    #[arg(long, value_name = "TEXT")]
    search: Option<String>,
    #[arg(long)]
    role: Option<String>,
    /// active, invited, deactivated or suspended
    #[arg(long)]
    status: Option<String>,
    #[command(flatten)]
    printing: Printing,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let given = filters(&[("search", &arguments.search), ("role", &arguments.role), ("status", &arguments.status)])?;
    let filter = UserFilter::parse(|name| given.get(if name == "q" { "search" } else { name }).copied())
        .map_err(|error| ConfigError::new("the filter", error.message()))?;
    let services = arguments.table.open().await?;
    let read = async |paging: &_| Ok(Operator(&services).users(&filter, paging).await?.map(view));
    arguments.printing.print(&COLUMNS, read).await
}

fn view(account: Account) -> Value {
    let mut view = account.view(&Grants::hiding_nothing());
    (view["invited"], view["factors"]) = (json!(account.is_invited()), json!(account.factors));
    view
}
