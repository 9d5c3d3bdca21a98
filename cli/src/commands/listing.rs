//! Printing a list as a table, as JSON lines or as CSV, a page at a time.

use std::collections::BTreeMap;
use std::io::Write;
use std::num::NonZeroUsize;

use anyhow::Result;
use countersign::ConfigError;
use countersign::internal::base::tidy;
use countersign::internal::store::{Page, Paging};
use serde_json::Value;

use super::terminal::{plain, plain_json};

const PAGE: usize = 100;

pub struct Columns {
    /// With fixed widths, because a page is printed before the next is read. A longer value is never cut.
    pub table: &'static [(&'static str, usize)],
    pub csv: &'static [&'static str],
}

#[derive(clap::Args)]
pub struct Printing {
    /// Stop after this many. Without it, all that match are printed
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

impl Printing {
    pub async fn print(
        &self,
        columns: &Columns,
        read: impl AsyncFn(&Paging) -> countersign::Result<Page<Value>>,
    ) -> Result<()> {
        let (mut wanted, mut cursor) = (self.limit.map_or(usize::MAX, NonZeroUsize::get), None);
        // Held back until the table has answered, so that a failure prints nothing.
        let mut text = self.format.heading(columns)?;
        loop {
            let page = read(&Paging { limit: wanted.min(PAGE), cursor }).await?;
            for item in page.items() {
                text += &self.format.line(columns, item)?;
            }
            std::io::stdout().write_all(std::mem::take(&mut text).as_bytes())?;
            wanted -= page.items().len();
            cursor = page.next_cursor;
            if wanted == 0 || cursor.is_none() {
                return Ok(());
            }
        }
    }
}

/// The options that were given, by name.
pub fn filters<'a>(options: &[(&'a str, &'a Option<String>)]) -> Result<BTreeMap<&'a str, &'a str>, ConfigError> {
    let given = options.iter().filter_map(|(name, value)| Some((*name, tidy(value.as_deref()?))));
    // Most likely a shell variable that was not set, and no reason to export everything.
    match given.clone().find(|(_, value)| value.is_empty()) {
        Some((name, _)) => Err(ConfigError::new(&format!("--{name}"), "is empty")),
        None => Ok(given.collect()),
    }
}

impl Format {
    fn heading(self, columns: &Columns) -> Result<String> {
        match self {
            Self::Table => Ok(table_row(columns, str::to_owned)),
            Self::Jsonl => Ok(String::new()),
            Self::Csv => csv_row(columns, str::to_owned),
        }
    }

    fn line(self, columns: &Columns, item: &Value) -> Result<String> {
        let cell = |name: &str, absent: &str| match &item[name] {
            Value::Null => absent.to_owned(),
            Value::String(text) => plain(text),
            other => plain_json(other),
        };
        match self {
            Self::Table => Ok(table_row(columns, |name| cell(name, "-"))),
            Self::Jsonl => Ok(plain_json(item) + "\n"),
            Self::Csv => csv_row(columns, |name| without_formulas(&cell(name, ""))),
        }
    }
}

fn table_row(columns: &Columns, cell: impl Fn(&str) -> String) -> String {
    Vec::from_iter(columns.table.iter().map(|(name, width)| format!("{:<width$}", cell(name)))).join("  ") + "\n"
}

fn csv_row(columns: &Columns, cell: impl Fn(&str) -> String) -> Result<String> {
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    writer.write_record(columns.csv.iter().copied().map(cell))?;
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
