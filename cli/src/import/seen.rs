//! Where each address and id first appeared. It is kept on disk, so that memory does not grow with the file.

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

pub struct Seen(Connection);

impl Seen {
    pub fn new() -> Result<Self> {
        // SQLite takes an empty name for a private temporary file, which does not outlive the process.
        let connection = Connection::open("")?;
        connection.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -512;
             CREATE TABLE seen (kind, value, line, PRIMARY KEY (kind, value)) WITHOUT ROWID; BEGIN",
        )?;
        Ok(Self(connection))
    }

    /// The line that had this value before. If there is none, this one is remembered.
    pub fn earlier(&self, kind: &str, value: &str, line: u64) -> Result<Option<u64>> {
        let earlier = self.line(kind, value)?;
        if earlier.is_none() {
            self.0.prepare_cached("INSERT INTO seen VALUES (?, ?, ?)")?.execute((kind, value, line))?;
        }
        Ok(earlier)
    }

    pub fn line(&self, kind: &str, value: &str) -> Result<Option<u64>> {
        let mut find = self.0.prepare_cached("SELECT line FROM seen WHERE kind = ? AND value = ?")?;
        Ok(find.query_row((kind, value), |row| row.get(0)).optional()?)
    }
}
