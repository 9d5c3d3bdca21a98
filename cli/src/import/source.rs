//! A file, and which reader it goes to.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::columns::Columns;
use super::row::{MAX_ROW_BYTES, Row, Sink};
use super::{json, table};
use crate::encoding::Decoding;

/// How ZIP files and so Excel's workbooks, its older workbooks, and gzip files begin.
const ARCHIVES: [&[u8]; 3] = [b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"];

pub struct Source {
    file: File,
    decoding: Decoding,
    is_json: bool,
}

impl Source {
    pub fn open(path: &Path, decoding: Decoding) -> Result<Self> {
        ensure!(path.metadata()?.is_file(), "it is not a regular file, and an import reads it more than once");
        let file = File::open(path)?;
        let mut start = Vec::new();
        (&file).take(4).read_to_end(&mut start)?;
        let is_an_archive = ARCHIVES.iter().any(|magic| start.starts_with(magic));
        ensure!(!is_an_archive, "it is a workbook or an archive; unpack it, or save it as CSV");
        let mut source = Self { file, decoding, is_json: false };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        source.is_json = match extension.as_str() {
            "json" | "jsonl" | "ndjson" => true,
            "csv" | "tsv" => false,
            "sql" | "db" | "sqlite" | "sqlite3" => {
                bail!("it is a database or its SQL; export the table as CSV or JSON")
            }
            _ => json::looks_like(&source.opening()?),
        };
        // Bytes that do not decode are reported as such, and not as whatever a parser makes of the failure.
        std::io::copy(&mut source.text()?, &mut std::io::sink())?;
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
        // The last line always has its end.
        Ok(BufReader::new(self.decoding.reader(file).chain(&b"\n"[..])))
    }
}
