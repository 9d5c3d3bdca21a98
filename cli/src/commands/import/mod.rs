//! `countersign import`

mod report;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use countersign::ConfigError;
use countersign::internal::base::input::Email;
use countersign::internal::effects::Services;
use countersign::internal::model::{Identity, Role};
use countersign::internal::operator::import::{BATCH, Import, Outcome};
use encoding_rs::Encoding;
use futures_util::{StreamExt, stream};
use report::{Entry, Report};
use tokio::sync::mpsc;

use super::table::Table;
use crate::import::{Columns, Field, Rules, Seen, Source, Survey};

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
    /// Read a column as if it had a usual name, such as gesperrt=banned. May be repeated
    #[arg(long, value_name = "NAME=MEANING", value_parser = column)]
    column: Vec<(String, Field)>,
    /// Leave a column unread. May be repeated
    #[arg(long, value_name = "NAME")]
    ignore: Vec<String>,
    /// Give one of the policy's roles for one in the file, such as editor=pm. May be repeated
    #[arg(long, value_name = "THEIRS=OURS", value_parser = role)]
    role: Vec<(String, Role)>,
    /// Another export of the same people. Whomever it shuts out is shut out here
    #[arg(long, value_name = "FILE")]
    statuses: Option<PathBuf>,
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
    let services = Arc::new(arguments.table.open().await?);
    let reader = Reader::open(&arguments, &services)?;
    let Reader { source, survey, .. } = &reader;
    if survey.has_authenticators {
        services.data_keys.check().await?;
    }

    let mut report = Report::new(&services.config.policy, arguments.dry_run, arguments.list, survey.rows)?;
    if let Some(name) = source.guessed {
        report.warn(&format!("The file is not UTF-8, and is read as {name}. If that is wrong, pass --encoding."));
    }
    if !survey.ignored.is_empty() {
        report.warn(&format!("Columns that are not imported: {}", Vec::from_iter(survey.ignored.clone()).join(", ")));
    }
    survey.warning.iter().for_each(|warning| report.warn(warning));
    let (sender, mut receiver) = mpsc::channel(1);
    let reader = tokio::task::spawn_blocking({
        let services = services.clone();
        move || reader.read(&services, &sender)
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

fn column(text: &str) -> Result<(String, Field), &'static str> {
    let (name, meaning) = text.rsplit_once('=').ok_or("must be NAME=MEANING, such as gesperrt=banned")?;
    let field = Field::named(meaning).filter(|field| field.is_understood());
    Ok((
        name.to_owned(),
        field.ok_or("the meaning must be a usual name, such as email, verified, active or banned_until")?,
    ))
}

fn role(text: &str) -> Result<(String, Role), &'static str> {
    let (theirs, ours) = text.rsplit_once('=').ok_or("must be THEIRS=OURS, such as editor=pm")?;
    Ok((theirs.to_owned(), Role::parse(ours).map_err(|_| "must end in a role's name")?))
}

/// The second reading.
struct Reader {
    source: Source,
    columns: Columns,
    rules: Rules,
    survey: Survey,
}

impl Reader {
    /// Makes the first reading.
    fn open(arguments: &Arguments, services: &Services) -> Result<Self> {
        let known = services.config.policy.role_names();
        if let Some((_, role)) = arguments.role.iter().find(|(_, role)| !known.contains(&role.as_str())) {
            return Err(ConfigError::new("--role", format!("names {role}; the roles are {}", known.join(", "))).into());
        }
        let rules = Rules::new(arguments.issuer.clone(), arguments.without_passwords, &arguments.role);
        let named = arguments.column.iter().map(|(name, field)| (name.as_str(), Some(*field)));
        let columns = Columns::given(named.chain(arguments.ignore.iter().map(|name| (name.as_str(), None))));
        let (now, unreadable) =
            (services.clock.now().seconds(), |path: &Path| format!("cannot import {}", path.display()));
        let open = |path| Source::open(path, arguments.encoding).with_context(|| unreadable(path));
        let source = open(&arguments.file)?;
        let mut survey = Survey::of(&source, &columns, &rules, now).with_context(|| unreadable(&arguments.file))?;
        if let Some(path) = &arguments.statuses {
            survey.heed(&open(path)?, &columns, &rules, now).with_context(|| unreadable(path))?;
        }
        if let Some(name) = survey.unmet(&columns) {
            return Err(ConfigError::new("--column or --ignore", format!("names `{name}`, which is no column")).into());
        }
        Ok(Self { source, columns, rules, survey })
    }

    fn read(&self, services: &Services, batches: &mpsc::Sender<Vec<Entry>>) -> Result<()> {
        let (seen, mut batch) = (Seen::new()?, Vec::new());
        let send = |batch| batches.blocking_send(batch).map_err(|_| anyhow!("nothing is writing any more"));
        self.source.read(&self.columns, &mut |line, row| {
            if row.as_ref().is_ok_and(|row| row.is_aside) {
                return Ok(());
            }
            let email = row.as_ref().ok().and_then(|row| row.email().ok());
            let subject = row.as_ref().ok().and_then(|row| row.subject(&self.rules).ok()?);
            let mut newcomer = match row {
                Ok(row) => self.survey.newcomer(&row, &self.rules, services)?,
                Err(problem) => Err(problem),
            };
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
}

/// The outcomes are those of the entries that have a newcomer.
async fn settle(import: &Import<'_>, entries: Vec<Entry>, dry_run: bool) -> Result<(Vec<Entry>, Vec<Outcome>)> {
    let newcomers: Vec<_> = entries.iter().flat_map(|entry| &entry.newcomer).map(|(newcomer, _)| newcomer).collect();
    let outcomes = if dry_run { import.preview(&newcomers).await? } else { import.create(&newcomers).await? };
    Ok((entries, outcomes))
}
