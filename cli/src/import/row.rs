//! A row's cells. A problem names the column and never quotes the cell, because in a row whose cells have slipped
//! any of them may be a secret.

use countersign::internal::base::input::Email;
use countersign::internal::base::{is_blank, json, tidy, trim_words};
use serde_json::Value;

use super::field::Field;
use super::values::yes_or_no;
use super::vocabulary::letters;

/// No user needs this much. It keeps a quote that is never closed from filling the memory.
pub const MAX_ROW_BYTES: usize = 1024 * 1024;

/// Takes each row's line, and the row or why it cannot be read.
pub type Sink<'a> = &'a mut dyn FnMut(u64, Result<Row, String>) -> anyhow::Result<()>;

#[derive(Default)]
pub struct Row {
    pub(super) cells: Vec<Cell>,
    /// It is no user, and only says something of its `owner`, or else of the one with its address.
    pub is_aside: bool,
    pub(super) owner: Option<Owner>,
    /// What it is, if it stands among the users and is no person.
    pub non_person: Option<&'static str>,
    /// It is from an export that never says who is blocked, and that comes with another which does.
    pub(super) needs_statuses: bool,
}

/// How a record elsewhere in a file names a user.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    Id(String),
    /// A username or an address, as the user's own row spells it.
    Login(String),
    /// In its normal form.
    Address(String),
}

#[derive(Clone)]
pub struct Cell {
    pub column: String,
    /// The column's letters and digits.
    pub key: String,
    pub field: Option<Field>,
    /// Empty if there is no value.
    pub text: String,
}

impl Row {
    pub(super) fn push(&mut self, column: &str, mut field: Option<Field>, text: &str) {
        // Fixed-width exports pad with NUL.
        let text = match text.trim_end_matches('\0') {
            words if field.is_some_and(Field::is_name) && !is_blank(words) => trim_words(words),
            _ if field.is_some_and(Field::is_name) => "",
            value => tidy(value),
        };
        let (key, is_flag) = (letters(column), yes_or_no(text).is_some());
        if field == Some(Field::Authenticator) && is_flag {
            field = Some(Field::AuthenticatorOn);
        }
        // How databases export a null, and a flag such as `has_password`.
        let is_void = matches!(text, "NULL" | "\\N")
            || text == "null" && !field.is_some_and(Field::is_name)
            || field == Some(Field::Password) && key != "password" && is_flag;
        self.cells.push(Cell {
            column: column.to_owned(),
            key,
            field,
            text: if is_void { "" } else { text }.to_owned(),
        });
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    pub(super) fn column(&self, key: &str) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.key == key)
    }

    pub fn email(&self) -> Result<Email, String> {
        self.parsed(Field::Email, Email::parse)?.ok_or_else(|| "there is no email address".to_owned())
    }

    pub(super) fn parsed<T, P: std::fmt::Display>(
        &self,
        field: Field,
        parse: impl FnOnce(&str) -> Result<T, P>,
    ) -> Result<Option<T>, String> {
        let Some(cell) = self.cell(field)? else { return Ok(None) };
        parse(&cell.text).map(Some).map_err(|problem| format!("{cell} {problem}"))
    }

    pub(super) fn cell(&self, field: Field) -> Result<Option<&Cell>, String> {
        let mut cells = self.filled().filter(|cell| cell.field == Some(field));
        let Some(cell) = cells.next() else { return Ok(None) };
        match cells.find(|other| other.text != cell.text) {
            Some(other) => Err(format!("{cell} and {other} disagree")),
            None if cell.text.contains('\u{fffd}') => {
                Err(format!("{cell} holds U+FFFD, which an earlier program has put in the place of a character"))
            }
            None => Ok(Some(cell)),
        }
    }
}

/// Its column's name.
impl std::fmt::Display for Cell {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "`{:.60}`", self.column)
    }
}

/// A JSON value as a cell's text.
pub fn text_of(value: &Value) -> String {
    // How MongoDB, Firestore, Go and Node wrap an id, a time or a bit.
    let wrapped =
        ["$oid", "$date", "$numberLong", "$numberInt", "_seconds", "Time"].iter().find_map(|key| value.get(key));
    let wrapped = wrapped.filter(|_| value.get("Time").is_none() || value["Valid"].is_boolean());
    match (wrapped.or(value.get("data").filter(|_| value["type"] == "Buffer")), value) {
        (Some(inner), _) => text_of(inner),
        (None, Value::Null) => String::new(),
        (None, Value::String(text)) => text.clone(),
        (None, Value::Array(values)) if values.len() < 2 => values.first().map(text_of).unwrap_or_default(),
        (None, other) => json::text(other),
    }
}
