//! A file, and which reader it goes to.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Result, bail, ensure};
use encoding_rs::Encoding;

use super::columns::Columns;
use super::row::{MAX_ROW_BYTES, Row, Sink};
use super::{encoding, json, table};

pub struct Source {
    file: File,
    encoding: &'static Encoding,
    is_json: bool,
    /// The code page, if the file does not say and nobody did.
    pub guessed: Option<&'static str>,
}

impl Source {
    pub fn open(path: &Path, given: Option<&'static Encoding>) -> Result<Self> {
        ensure!(path.metadata()?.is_file(), "it is not a regular file, and an import reads it more than once");
        let mut file = File::open(path)?;
        let (encoding, is_guess) = encoding::detect(&mut file, given)?;
        let mut source = Self { file, encoding, is_json: false, guessed: is_guess.then(|| encoding.name()) };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        source.is_json = match extension.as_str() {
            "json" | "jsonl" | "ndjson" => true,
            "csv" | "tsv" => false,
            "sql" | "db" | "sqlite" | "sqlite3" => {
                bail!("it is a database or its SQL; export the table as CSV or JSON")
            }
            _ => json::looks_like(&source.opening()?),
        };
        Ok(source)
    }

    /// An error is about the whole file, or comes from `sink`.
    pub fn read(&self, columns: &Columns, sink: Sink<'_>) -> Result<()> {
        let opening = self.opening()?;
        ensure!(!opening.trim().is_empty(), "it is empty");
        let sink = &mut |line, row: Result<Row, String>| sink(line, row.map(|row| columns.settle(row)));
        match self.is_json {
            true => json::read(&opening, self.text()?, columns, sink),
            false => table::read(&opening, self.text()?, columns, sink),
        }
    }

    fn opening(&self) -> Result<String> {
        let mut bytes = Vec::new();
        self.text()?.take(MAX_ROW_BYTES as u64).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn text(&self) -> Result<impl BufRead> {
        let mut file = &self.file;
        file.rewind()?;
        Ok(BufReader::new(encoding::decode(file, self.encoding)))
    }
}
