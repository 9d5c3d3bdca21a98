//! `countersign import`

mod report;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use countersign::ConfigError;
use countersign::internal::base::input::Email;
use countersign::internal::effects::Services;
use countersign::internal::model::Identity;
use countersign::internal::operator::import::{BATCH, Import, Outcome};
use encoding_rs::Encoding;
use futures_util::{StreamExt, stream};
use report::{Entry, Report};
use tokio::sync::mpsc;

use super::table::Table;
use crate::import::{Field, Row, Rules, Seen, Source};

const MAX_COLUMNS_NAMED: usize = 50;

#[derive(clap::Args)]
#[command(after_help = "Authenticator secrets need DATA_KEY_SECRET_ARN (the stack's DataKeyArn output) or DATA_KEY.\n\
    With roles of your own, set POLICY_FILE.")]
pub struct Arguments {
    /// CSV, JSON or JSON lines, with an email address for each user
    file: PathBuf,
    #[command(flatten)]
    table: Table,
    /// Check the file against the table, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Link each account to its row's id at this provider. No password is stored
    #[arg(long, value_name = "URL")]
    issuer: Option<String>,
    /// Ignore the file's passwords. Their owners set one by a reset mail
    #[arg(long)]
    without_passwords: bool,
    /// Such as windows-1252 or shift_jis, for a file without a byte-order mark. Detected by default
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// Print each new account as a line of JSON, without its secrets
    #[arg(long)]
    list: bool,
    /// How many transactions, of 20 accounts each, to send at a time
    #[arg(long, value_name = "COUNT", default_value_t = 4, value_parser = clap::value_parser!(u8).range(1..=64))]
    parallel: u8,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    if let Some(issuer) = &arguments.issuer {
        Identity::new(issuer, "anyone").map_err(|_| ConfigError::new("--issuer", "must be an https URL"))?;
    }
    let rules = Rules { issuer: arguments.issuer.clone(), without_passwords: arguments.without_passwords };
    let services = Arc::new(arguments.table.open().await?);
    let unreadable = || format!("cannot import {}", arguments.file.display());
    let source = Source::open(&arguments.file, arguments.encoding).with_context(unreadable)?;
    let survey = Survey::of(&source, &rules).with_context(unreadable)?;
    if survey.has_authenticators {
        services.data_keys.check().await?;
    }

    let mut report = Report::new(&services.config.policy, arguments.dry_run, arguments.list, survey.rows)?;
    if let Some(name) = source.guessed {
        report.warn(&format!("The file is not UTF-8, and is read as {name}. If that is wrong, pass --encoding."));
    }
    if !survey.ignored.is_empty() {
        report.warn(&format!("Columns that are not imported: {}", Vec::from_iter(survey.ignored).join(", ")));
    }
    let (sender, mut receiver) = mpsc::channel(1);
    let reader = tokio::task::spawn_blocking({
        let services = services.clone();
        move || read(&source, &rules, &services, &sender)
    });
    let import = Import::new(&services);
    let mut batches = stream::poll_fn(move |context| receiver.poll_recv(context))
        .map(|entries| settle(&import, entries, arguments.dry_run))
        .buffered(arguments.parallel.into());
    const STOPPED: &str = "the import stopped part-way; run it again to go on";
    while let Some(batch) = batches.next().await {
        batch.and_then(|(entries, outcomes)| report.add(entries, outcomes)).context(STOPPED)?;
    }
    reader.await?.context(STOPPED)?;
    report.finish()
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    let label = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("not a known encoding; try one such as windows-1252")
}

/// A first reading, so that a file that breaks off or needs a missing key changes nothing.
#[derive(Default)]
struct Survey {
    rows: u64,
    has_authenticators: bool,
    ignored: BTreeSet<String>,
}

impl Survey {
    fn of(source: &Source, rules: &Rules) -> Result<Self> {
        let mut survey = Self::default();
        source.read(&mut |_, row| {
            survey.rows += 1;
            for cell in row.iter().flat_map(Row::filled) {
                survey.has_authenticators |= cell.field == Some(Field::Authenticator);
                if !cell.field.is_some_and(|field| rules.reads(field)) && survey.ignored.len() < MAX_COLUMNS_NAMED {
                    survey.ignored.insert(format!("`{:.60}`", cell.column));
                }
            }
            Ok(())
        })?;
        ensure!(survey.rows > 0, "it holds no users");
        Ok(survey)
    }
}

fn read(source: &Source, rules: &Rules, services: &Services, batches: &mpsc::Sender<Vec<Entry>>) -> Result<()> {
    let (seen, mut batch) = (Seen::new()?, Vec::new());
    let send = |batch| batches.blocking_send(batch).map_err(|_| anyhow!("nothing is writing any more"));
    source.read(&mut |line, row| {
        let email = row.as_ref().ok().and_then(|row| row.email().ok());
        let subject = row.as_ref().ok().and_then(|row| row.subject(rules).ok()?);
        let mut newcomer = row.and_then(|row| row.newcomer(rules, services));
        // A bad row holds its place too: its mended form, and not a later row, should become the account.
        for (kind, value) in [("id", subject.as_deref()), ("address", email.as_ref().map(Email::as_str))] {
            if let Some(earlier) = value.map(|value| seen.earlier(kind, value, line)).transpose()?.flatten() {
                newcomer = Err(format!("line {earlier} has the same {kind}"));
            }
        }
        batch.push(Entry { line, email, newcomer });
        if batch.len() == BATCH { send(std::mem::take(&mut batch)) } else { Ok(()) }
    })?;
    send(batch)
}

/// The outcomes are those of the entries that have a newcomer.
async fn settle(import: &Import<'_>, entries: Vec<Entry>, dry_run: bool) -> Result<(Vec<Entry>, Vec<Outcome>)> {
    let newcomers: Vec<_> = entries.iter().flat_map(|entry| &entry.newcomer).collect();
    let outcomes = if dry_run { import.preview(&newcomers).await? } else { import.create(&newcomers).await? };
    Ok((entries, outcomes))
}
