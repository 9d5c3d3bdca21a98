//! `countersign import`

mod arguments;
mod reader;
mod report;

use std::sync::Arc;

use anyhow::{Context, Result};
pub use arguments::Arguments;
use countersign::ConfigError;
use countersign::internal::model::Identity;
use countersign::internal::operator::import::{Import, Outcome};
use countersign::internal::operator::{Operator, Progress};
use futures_util::{StreamExt, stream};
use reader::Reader;
use report::{Entry, Report};
use tokio::sync::mpsc;

use super::progress;

/// Reading a smaller table is too quick to be worth a line.
const MANY_ITEMS: usize = 10_000;

pub async fn run(arguments: Arguments) -> Result<()> {
    if let Some(issuer) = &arguments.issuer {
        Identity::new(issuer, "anyone").map_err(|_| ConfigError::new("--issuer", "must be an https URL"))?;
    }
    let services = Arc::new(arguments.table.open().await?);
    let reader = Reader::open(&arguments, &services)?;
    let survey = &reader.survey;
    if survey.has_authenticators {
        services.data_keys.check().await?;
        Operator(&services).require_the_stacks_data_key().await.context("nothing was written")?;
    }

    let shown = progress::shown();
    let progress = |progress: Progress| {
        if progress.scanned >= MANY_ITEMS {
            shown(progress);
        }
    };
    let import = Import::begin(&services, &arguments.restore, &progress).await;
    let import = import.context("cannot scan the table for people who have left, so nothing was written")?;

    let mut report = Report::new(&services.config.policy, arguments.dry_run, arguments.list, survey.rows)?;
    if !survey.ignored.is_empty() {
        report.warn(&format!("Columns that are not imported: {}", Vec::from_iter(survey.ignored.clone()).join(", ")));
    }
    let (sender, mut receiver) = mpsc::channel(1);
    let reader = tokio::task::spawn_blocking({
        let services = services.clone();
        move || reader.read(&services, &sender)
    });
    let mut batches = stream::poll_fn(move |context| receiver.poll_recv(context))
        .map(|entries| settle(&import, entries, arguments.dry_run))
        .buffered(arguments.parallel.into());
    const STOPPED: &str = "the import stopped part-way; run it again to go on";
    while let Some(batch) = batches.next().await {
        batch.and_then(|(entries, outcomes)| report.add(entries, outcomes)).context(STOPPED)?;
    }
    reader.await?.context(STOPPED)?.iter().for_each(|remark| report.warn(remark));
    report.finish()
}

/// The outcomes are those of the entries that have a newcomer.
async fn settle(import: &Import<'_>, entries: Vec<Entry>, dry_run: bool) -> Result<(Vec<Entry>, Vec<Outcome>)> {
    let newcomers: Vec<_> = entries.iter().flat_map(|entry| &entry.newcomer).map(|(newcomer, _)| newcomer).collect();
    let outcomes = if dry_run { import.preview(&newcomers).await? } else { import.create(&newcomers).await? };
    Ok((entries, outcomes))
}
