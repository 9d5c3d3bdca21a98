//! `countersign erase`

use std::collections::{BTreeMap, BTreeSet};
use std::io::Write;

use anyhow::{Result, bail};
use countersign::internal::base::Code;
use countersign::internal::operator::{Erasure, Operator};

use super::account::AccountArguments;
use super::terminal::plain;
use super::{progress, prompt};

const KEYS_SHOWN: usize = 20;

#[derive(clap::Args)]
#[command(after_help = "It reads the whole table four times. If it is interrupted, run it again.")]
pub struct Arguments {
    #[command(flatten)]
    account: AccountArguments,
    /// Count what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask first. Without a terminal it never does
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let (services, id) = arguments.account.open_id().await?;
    let who = Operator(&services).deleted_person(&id).await?;
    if !arguments.dry_run {
        prompt::confirm(arguments.yes, &format!("Erase the details of {who} for good?"))?;
    }
    let erasure = match Operator(&services).erase(&id, arguments.dry_run, &progress::shown()).await {
        Err(error) if !error.is(Code::NotFound) && !arguments.dry_run => {
            bail!("the erasure stopped part-way; run `countersign erase {id}` to go on: {error}")
        }
        outcome => outcome?,
    };
    let Erasure { changed, was_done, shared, with_address, with_name } = &erasure;
    for address in shared {
        eprintln!("Another account has or had {}, so it goes only from the items that name {id}.", plain(address));
    }
    if !with_name.is_empty() {
        eprintln!("These hold a name of theirs, which may be someone else's too, and stay: {}", keys(with_name));
    }
    let mut out = std::io::stdout();
    let in_live_data =
        format!("an address of theirs is in live data: {}. Edit that in the console", keys(with_address));
    match (arguments.dry_run, with_address.is_empty()) {
        _ if *was_done => writeln!(out, "{id} is erased already. Nothing changed.")?,
        (true, true) => writeln!(out, "It would change {}.", counts(changed))?,
        (true, false) => writeln!(out, "It would change {}, but {in_live_data} first.", counts(changed))?,
        (false, true) => writeln!(out, "Erased {id} from {}. Logs and backups still hold them.", counts(changed))?,
        (false, false) => {
            bail!("changed {}, but {in_live_data}, and run `countersign erase {id}` again", counts(changed))
        }
    }
    Ok(())
}

/// "12 items (9 AUDIT, 3 SESSION)".
fn counts(keys: &BTreeSet<String>) -> String {
    let mut kinds = BTreeMap::<_, usize>::new();
    keys.iter().filter_map(|key| key.split('#').next()).for_each(|kind| *kinds.entry(kind).or_default() += 1);
    let kinds = Vec::from_iter(kinds.iter().map(|(kind, count)| format!("{count} {kind}"))).join(", ");
    match keys.len() {
        0 => "no other item than their name cards".to_owned(),
        1 => format!("1 item ({kinds})"),
        count => format!("{count} items ({kinds})"),
    }
}

fn keys(keys: &BTreeSet<String>) -> String {
    let shown = Vec::from_iter(keys.iter().take(KEYS_SHOWN).map(|key| plain(key))).join(", ");
    if keys.len() > KEYS_SHOWN { format!("{shown} and {} more", keys.len() - KEYS_SHOWN) } else { shown }
}
