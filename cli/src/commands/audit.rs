//! `countersign audit`

use std::io::Write;
use std::num::NonZeroUsize;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::tidy;
use countersign::internal::model::AuditFilter;
use countersign::internal::operator::Operator;
use countersign::internal::store::Paging;
use serde_json::Value;

use super::table::Table;
use super::terminal::{plain, plain_json};

const PAGE: usize = 100;

/// Fixed widths, because a page is printed before the next is read. A longer value is never cut.
const TABLE_COLUMNS: [(&str, usize); 6] =
    [("time", 24), ("event", 28), ("actorId", 36), ("targetId", 36), ("ip", 15), ("details", 0)];
const CSV_COLUMNS: [&str; 11] =
    ["id", "time", "event", "action", "actorId", "targetType", "targetId", "ip", "userAgent", "tokenId", "details"];

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    table: Table,
    /// Such as REAUTH_FAILED or auth.login.success
    #[arg(long)]
    event: Option<String>,
    /// A guarded action, such as delete_user
    #[arg(long)]
    action: Option<String>,
    /// The account that acted
    #[arg(long, value_name = "ID")]
    actor: Option<String>,
    /// What it acted on
    #[arg(long, value_name = "ID")]
    target: Option<String>,
    /// The earliest time: 2026-12-21T09:30:00Z, or a day in UTC such as 2026-12-21
    #[arg(long, value_name = "TIME")]
    from: Option<String>,
    /// The latest time or day
    #[arg(long, value_name = "TIME")]
    to: Option<String>,
    /// Stop after this many records. Without it, all that match are printed
    #[arg(long, value_name = "COUNT")]
    limit: Option<NonZeroUsize>,
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Table)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The main fields, in columns
    Table,
    /// One JSON object on each line, as the API shows it
    Jsonl,
    /// Every field, for a spreadsheet
    Csv,
}

pub async fn run(arguments: Arguments) -> Result<()> {
    let filter = arguments.filter()?;
    let services = arguments.table.open().await?;
    let mut wanted = arguments.limit.map_or(usize::MAX, NonZeroUsize::get);
    // Held back until the table has answered, so that a failure prints nothing.
    let mut text = arguments.format.heading()?;
    let mut cursor = None;
    loop {
        let page = Operator(&services).audit_trail(&filter, &Paging { limit: wanted.min(PAGE), cursor }).await?;
        for record in page.items() {
            text += &arguments.format.line(&record.view())?;
        }
        std::io::stdout().write_all(std::mem::take(&mut text).as_bytes())?;
        wanted -= page.items().len();
        cursor = page.next_cursor;
        if wanted == 0 || cursor.is_none() {
            return Ok(());
        }
    }
}

impl Arguments {
    fn filter(&self) -> Result<AuditFilter, ConfigError> {
        let Self { event, action, actor, target, from, to, .. } = self;
        let options =
            [("event", event), ("action", action), ("actor", actor), ("target", target), ("from", from), ("to", to)];
        let given = |name: &str| options.iter().find(|option| option.0 == name)?.1.as_deref().map(tidy);
        // Most likely a shell variable that was not set, and no reason to export everything.
        if let Some((name, _)) = options.iter().find(|(name, _)| given(name) == Some("")) {
            return Err(ConfigError::new(&format!("--{name}"), "is empty"));
        }
        AuditFilter::parse(given).map_err(|error| ConfigError::new("the filter", error.message()))
    }
}

impl Format {
    fn heading(self) -> Result<String> {
        match self {
            Self::Table => Ok(table_row(str::to_owned)),
            Self::Jsonl => Ok(String::new()),
            Self::Csv => csv_row(str::to_owned),
        }
    }

    fn line(self, record: &Value) -> Result<String> {
        let cell = |name: &str, absent: &str| match &record[name] {
            Value::Null => absent.to_owned(),
            Value::String(text) => plain(text),
            other => plain_json(other),
        };
        match self {
            Self::Table => Ok(table_row(|name| cell(name, "-"))),
            Self::Jsonl => Ok(plain_json(record) + "\n"),
            Self::Csv => csv_row(|name| without_formulas(&cell(name, ""))),
        }
    }
}

fn table_row(cell: impl Fn(&str) -> String) -> String {
    TABLE_COLUMNS.map(|(name, width)| format!("{:<width$}", cell(name))).join("  ") + "\n"
}

fn csv_row(cell: impl Fn(&str) -> String) -> Result<String> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(CSV_COLUMNS.map(cell))?;
    Ok(String::from_utf8(writer.into_inner()?)?)
}

/// Puts an apostrophe wherever a spreadsheet could begin a formula. In many locales it also starts a
/// new cell at each semicolon.
fn without_formulas(cell: &str) -> String {
    let defused = |part: &str| {
        let start = part.trim_start_matches(|character: char| character.is_whitespace() || character == '"');
        match start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) {
            true => format!("'{part}"),
            false => part.to_owned(),
        }
    };
    cell.split_inclusive(';').map(defused).collect()
}
