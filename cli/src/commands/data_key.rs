//! `countersign data-key`

use anyhow::{Result, bail, ensure};
use countersign::internal::operator::{KeyUse, Operator};

use super::progress;
use super::table::Table;
use crate::output::print;

#[derive(clap::Args)]
#[command(after_help = "Needs DATA_KEY_SECRET_ARN (the stack's DataKeyArn output) or DATA_KEY.\n\
    It exits 0 only when the first key is the only one that is needed.")]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let services = arguments.table.open().await?;
    services.data_keys.check().await?;
    let KeyUse { listed, needed, is_settled } = Operator(&services).data_key_use(&progress::shown()).await?;
    let missing = Vec::from_iter(needed.keys().filter(|id| !listed.contains(id)));
    for (place, id) in listed.iter().chain(missing.iter().copied()).enumerate() {
        let standing = match place {
            0 => "first",
            _ if place < listed.len() => "old",
            _ => "not in the list",
        };
        let counts = needed.get(id).into_iter().flatten().map(|(sort, count)| format!("{sort}: {count}"));
        let counts = Some(Vec::from_iter(counts).join(", ")).filter(|counts| !counts.is_empty());
        print(format_args!("Key {id} ({standing}) is needed by {}", counts.as_deref().unwrap_or("nothing")))?;
    }
    if !missing.is_empty() {
        bail!("some secrets need a key that is not in the list. Add that key again, after the first");
    }
    if listed.len() == 1 {
        return Ok(print("There is no old key.")?);
    }
    ensure!(
        is_settled && listed.iter().skip(1).all(|id| !needed.contains_key(id)),
        "keep the old key for now. The stack is still moving to the first one, so run this again in ten minutes"
    );
    Ok(print("The old key can go. Store the first key alone.")?)
}
