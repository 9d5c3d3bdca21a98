//! CSV, with whichever separator and whatever a spreadsheet has put above the header.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, bail};
use countersign::internal::base::tidy;
use csv::{ReaderBuilder, StringRecord};

use super::columns::Columns;
use super::exports::firebase_columns;
use super::field::Field;
use super::row::{MAX_ROW_BYTES, Row, Sink};
use super::vocabulary::letters;

const SEPARATORS: [u8; 4] = *b",;\t|";
const APOSTROPHES: [char; 3] = ['\'', '‘', '’'];
const HEADER_LINES: usize = 100;

struct Header {
    line: u64,
    separator: u8,
    columns: Vec<(String, Option<Field>)>,
}

pub fn read(opening: &str, mut text: impl BufRead, columns: &Columns, sink: Sink<'_>) -> Result<()> {
    let header = Header::find(opening, columns);
    header.iter().try_for_each(|header| header.refuse_repeats(columns))?;
    let header = header.or_else(|| Header::firebases(opening, columns));
    let header = header.context("no header row names a column of addresses, such as `email`; see --column")?;
    for _ in 0..header.line {
        text.skip_until(b'\n')?;
    }
    let mut reader = records(text, header.separator, header.line + 1);
    let mut record = StringRecord::new();
    while reader.read_record(&mut record)? {
        // The reader's own start is that of any empty lines before the record, so count back from the end.
        let breaks = record.as_slice().matches('\n').count() as u64;
        if !header.passes_over(&record) {
            sink(header.line + reader.position().line() - 1 - breaks, header.row(&record))?;
        }
    }
    Ok(())
}

impl Header {
    /// The line that names the most known columns, of those above the first user.
    fn find(opening: &str, columns: &Columns) -> Option<Self> {
        let mut candidates = Vec::new();
        for (text, line) in opening.lines().take(HEADER_LINES).zip(1..) {
            if !text.contains('@') {
                candidates.extend(SEPARATORS.iter().filter_map(|&separator| Self::of(text, line, separator, columns)));
            } else if candidates.iter().any(|header| header.columns.len() > 1) {
                break;
            }
        }
        candidates.into_iter().max_by_key(|header| {
            let known = header.columns.iter().filter(|(_, field)| field.is_some()).count();
            (known, Reverse(header.line), header.columns.len(), header.separator == b',')
        })
    }

    fn firebases(opening: &str, columns: &Columns) -> Option<Self> {
        SEPARATORS.into_iter().find_map(|separator| {
            let record = records(opening.as_bytes(), separator, 1).into_records().next()?.ok()?;
            let names = firebase_columns(&Vec::from_iter(record.iter().map(tidy)))?;
            let columns = names.into_iter().map(|name| (name.to_owned(), columns.field(name))).collect();
            Some(Self { line: 0, separator, columns })
        })
    }

    fn of(text: &str, line: u64, separator: u8, columns: &Columns) -> Option<Self> {
        let record = records(text.as_bytes(), separator, line).into_records().next()?.ok()?;
        let columns: Vec<_> = record.iter().map(|name| (tidy(name).to_owned(), columns.field(name))).collect();
        columns.iter().any(|(_, field)| *field == Some(Field::Email)).then_some(Self { line, separator, columns })
    }

    fn refuse_repeats(&self, columns: &Columns) -> Result<()> {
        let mut seen = BTreeSet::new();
        for (name, _) in &self.columns {
            let is_ignored = name.is_empty() || columns.given.get(&letters(name)) == Some(&None);
            if !is_ignored && !seen.insert(name.to_lowercase()) {
                bail!(
                    "line {} names the column `{name:.60}` twice; rename one, or leave both out with --ignore",
                    self.line
                );
            }
        }
        Ok(())
    }

    /// Blank rows, comments, a code fence, and the header again where two exports were joined.
    fn passes_over(&self, record: &StringRecord) -> bool {
        let cells = || record.iter().map(tidy);
        cells().all(str::is_empty)
            || record.as_slice().starts_with(['#', '`']) && !record.as_slice().contains('@')
            || cells().eq(self.columns.iter().map(|(name, _)| name.as_str()))
    }

    /// A row that is too short may have lost a status or a hash, and a later import could not add it.
    fn row(&self, record: &StringRecord) -> Result<Row, String> {
        let (cells, columns) = (record.len(), self.columns.len());
        let named = self.columns.iter().rposition(|(name, _)| !name.is_empty()).map_or(0, |last| last + 1);
        if record.iter().skip(columns).any(|cell| !tidy(cell).is_empty()) {
            return Err(format!(
                "the row has {cells} cells and the header {columns}; put quotes around a cell that holds the separator"
            ));
        }
        if cells < named {
            return Err(format!("the row has only {cells} of the header's {named} cells"));
        }
        let (cells, mut row) = (|| self.columns.iter().zip(record), Row::default());
        // Auth0 puts an apostrophe before all text, so that no spreadsheet takes it for a formula.
        let is_marked = |text: &str| tidy(text).starts_with(APOSTROPHES) && !tidy(text).ends_with(APOSTROPHES);
        let is_escaped = cells().any(|((_, field), text)| *field == Some(Field::Email) && is_marked(text));
        for ((name, field), text) in cells() {
            row.push(name, *field, text.trim_start().strip_prefix(APOSTROPHES).filter(|_| is_escaped).unwrap_or(text));
        }
        Ok(row)
    }
}

fn records<R: BufRead>(text: R, separator: u8, line: u64) -> csv::Reader<Quoting<R>> {
    let text = Quoting { text, separator, place: Place::Start, line, row_line: line, row_bytes: 0 };
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

/// Makes up for the CSV reader's leniency: it drops the spaces that would hide an opening quote, and
/// refuses a quote left open, which would swallow the rows after it.
struct Quoting<R> {
    text: R,
    separator: u8,
    place: Place,
    line: u64,
    row_line: u64,
    row_bytes: usize,
}

/// Within a cell.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Start,
    Bare,
    Quoted,
    AfterQuote,
}

impl<R> Quoting<R> {
    /// Whether to keep the byte.
    fn step(&mut self, byte: u8) -> io::Result<bool> {
        self.row_bytes += 1;
        if self.row_bytes > MAX_ROW_BYTES {
            return Err(self.fault("is longer than 1 MiB, or has a quote that is never closed"));
        }
        self.place = match (self.place, byte) {
            (Place::Quoted, b'"') => Place::AfterQuote,
            (Place::Quoted, _) | (Place::Start | Place::AfterQuote, b'"') => Place::Quoted,
            _ if byte == b'\n' || byte == self.separator => Place::Start,
            (Place::Start, b' ') => return Ok(false),
            (Place::AfterQuote, b' ') => Place::Bare,
            (Place::AfterQuote, _) if self.line > self.row_line => return Err(self.left_open()),
            _ => Place::Bare,
        };
        if byte == b'\n' {
            self.line += 1;
            if self.place == Place::Start {
                (self.row_line, self.row_bytes) = (self.line, 0);
            }
        }
        Ok(true)
    }

    fn left_open(&self) -> io::Error {
        self.fault("has a quote that is never closed")
    }

    fn fault(&self, problem: &str) -> io::Error {
        io::Error::other(format!("the row on line {} {problem}", self.row_line))
    }
}

impl<R: Read> Read for Quoting<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (length, mut kept) = (self.text.read(buffer)?, 0);
            for place in 0..length {
                if self.step(buffer[place])? {
                    buffer[kept] = buffer[place];
                    kept += 1;
                }
            }
            if length == 0 && self.place == Place::Quoted {
                return Err(self.left_open());
            }
            if kept > 0 || length == 0 {
                return Ok(kept);
            }
        }
    }
}
