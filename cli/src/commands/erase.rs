//! `countersign erase`

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};
use countersign::ConfigError;
use countersign::internal::base::input::Id;
use countersign::internal::base::{Code, tidy};
use countersign::internal::operator::{Erasure, Operator};

use super::account::AccountArguments;
use super::terminal::plain;
use super::{progress, prompt};
use crate::output::{print, tell};

const KEYS_SHOWN: usize = 20;
/// A shorter text would be found in many records that have nothing to do with them.
const MIN_CHARACTERS: usize = 3;

#[derive(clap::Args)]
#[command(after_help = "It reads the whole table four times. If it is interrupted, run it again.")]
pub struct Arguments {
    #[command(flatten)]
    account: AccountArguments,
    /// Also remove this text, such as a nickname, from every record and request. May be repeated
    #[arg(long, value_name = "TEXT")]
    also: Vec<String>,
    /// Count what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Do not ask first. Without a terminal it never does
    #[arg(long, short)]
    yes: bool,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    if arguments.also.iter().any(|text| tidy(text).chars().count() < MIN_CHARACTERS) {
        return Err(ConfigError::new("--also", format!("must be at least {MIN_CHARACTERS} characters long")).into());
    }
    let (services, id) = arguments.account.open_id().await?;
    let who = Operator(&services).deleted_person(&id).await?;
    if !arguments.dry_run {
        prompt::confirm(arguments.yes, &format!("Erase the details of {who} for good?"))?;
    }
    let erasure = match Operator(&services).erase(&id, &arguments.also, arguments.dry_run, &progress::shown()).await {
        Err(error) if !error.is(Code::NotFound) && !arguments.dry_run => {
            bail!("the erasure stopped part-way; run `countersign erase {id}` to go on: {error}")
        }
        outcome => outcome?,
    };
    let Erasure { changed, was_done, shared, with_lookalike, .. } = &erasure;
    for address in shared {
        tell(format_args!(
            "Another account has or had {}, so it goes only from the items that name {id}.",
            plain(address)
        ));
    }
    if !with_lookalike.is_empty() {
        let keys = keys(with_lookalike);
        tell(format_args!("These hold a name or a longer address that may be someone else's, and stay: {keys}"));
    }
    let changed = counts(changed);
    match (what_remains(&erasure, &id), arguments.dry_run) {
        (Some(remains), true) => print(format_args!("It would change {changed}, but {remains}."))?,
        (Some(remains), false) => bail!("changed {changed}, but {remains}"),
        (None, _) if *was_done => print(format_args!("{id} is erased already. Nothing changed."))?,
        (None, true) => print(format_args!("It would change {changed}."))?,
        (None, false) => print(format_args!("Erased {id} from {changed}. Logs and backups still hold them."))?,
    }
    Ok(())
}

/// What the command cannot remove by itself, and what the operator can do about it.
fn what_remains(Erasure { with_address, with_unique_name, .. }: &Erasure, id: &Id) -> Option<String> {
    let mut remains = Vec::new();
    if !with_address.is_empty() {
        remains.push(format!(
            "an address of theirs is in live data: {}. Edit that in the console, and run `countersign erase {id}` again",
            keys(with_address)
        ));
    }
    if !with_unique_name.is_empty() {
        remains.push(format!(
            "their name is in items that nothing else ties to them: {}. If it means them, run `countersign erase {id} \
             --also NAME`",
            keys(with_unique_name)
        ));
    }
    (!remains.is_empty()).then(|| remains.join("; and "))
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
