//! JSON: an array of users, a list in its envelope, or one user after another.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, BufRead, Read};

use anyhow::{Result, anyhow, ensure};
use countersign::internal::base::input::MAX_STORED_DEPTH;
use countersign::internal::base::json::{self, Unreadable};
use countersign::internal::base::tidy;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::columns::Field;
use super::row::{MAX_ROW_BYTES, Row, Sink};

/// Where Countersign's API, Clerk's and many others put a list.
const ENVELOPES: [&str; 3] = ["items", "data", "users"];

/// An object whose values are still text, so that no number in them has been rounded.
type Members = BTreeMap<String, Box<RawValue>>;

pub fn read(opening: &str, text: impl BufRead, sink: Sink<'_>) -> Result<()> {
    let mut filled = opening.lines().filter(|line| !line.trim().is_empty());
    let first = filled.next().and_then(|line| serde_json::from_str::<Members>(line).ok());
    match first.is_some_and(|object| has_address(&object)) {
        true => lines(text, sink),
        false => document(text, sink),
    }
}

/// With a user on each line, a broken line spoils no other.
fn lines(mut text: impl BufRead, sink: Sink<'_>) -> Result<()> {
    let mut bytes = Vec::new();
    for line in 1.. {
        bytes.clear();
        if text.by_ref().take(MAX_ROW_BYTES as u64).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        ensure!(bytes.len() < MAX_ROW_BYTES, "line {line} is longer than 1 MiB");
        let json = String::from_utf8_lossy(&bytes);
        let json = tidy(&json);
        if !json.is_empty() {
            sink(line, exact(json).and_then(row))?;
        }
    }
    Ok(())
}

fn document(text: impl BufRead, sink: Sink<'_>) -> Result<()> {
    let position = Position { line: Cell::new(1), row_bytes: Cell::new(0) };
    let mut parser = serde_json::Deserializer::from_reader(Tracked { text, position: &position });
    let mut users = Users { position: &position, sink, stopped: None };
    loop {
        let parsed = match parser.end() {
            Ok(()) => return Ok(()),
            Err(error) if error.is_io() => Err(error),
            Err(_) => users.deserialize(&mut parser),
        };
        if let Err(error) = parsed {
            return Err(users.stopped.unwrap_or_else(|| match error.classify() {
                // This kind of message would quote the value.
                Category::Data => anyhow!("line {} holds neither a user nor a list of users", error.line()),
                Category::Io => error.into(),
                Category::Syntax | Category::Eof => anyhow!("it is not valid JSON: {error}"),
            }));
        }
    }
}

/// A problem never quotes a value.
fn exact(text: &str) -> Result<Value, String> {
    json::parse(text, MAX_STORED_DEPTH).map_err(|error| match error {
        Unreadable::Syntax(error) => format!("not valid JSON at column {}", error.column()),
        other => format!("the user {other}"),
    })
}

fn row(user: Value) -> Result<Row, String> {
    let Value::Object(mut user) = user else { return Err("a user must be a JSON object".to_owned()) };
    let mut row = Row::default();
    // Clerk's user object.
    if let Some(primary_id) = user.remove("primary_email_address_id") {
        let addresses = user.remove("email_addresses").unwrap_or_default();
        if let Some(primary) = addresses.as_array().into_iter().flatten().find(|entry| entry["id"] == primary_id) {
            let is_verified = primary["verification"]["status"] == "verified";
            row.push("email_address", Some(Field::Email), &cell(&primary["email_address"]));
            row.push("verification", Some(Field::EmailVerified), &is_verified.to_string());
        }
    }
    user.iter().for_each(|(key, value)| row.push(key, Field::named(key), &cell(value)));
    Ok(row)
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(values) if values.len() < 2 => values.first().map(cell).unwrap_or_default(),
        other => json::text(other),
    }
}

fn has_address(object: &Members) -> bool {
    object.keys().any(|key| key == "email_addresses" || Field::named(key) == Some(Field::Email))
}

struct Position {
    line: Cell<u64>,
    row_bytes: Cell<usize>,
}

/// The parser takes one byte at a time, so this knows where it is.
struct Tracked<'a, R> {
    text: R,
    position: &'a Position,
}

impl<R: Read> Read for Tracked<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (length, Position { line, row_bytes }) = (self.text.read(buffer)?, self.position);
        line.set(line.get() + buffer[..length].iter().filter(|&&byte| byte == b'\n').count() as u64);
        row_bytes.set(row_bytes.get() + length);
        match row_bytes.get() > MAX_ROW_BYTES {
            true => Err(io::Error::other("a value is longer than 1 MiB; users go in `items`, `data` or `users`")),
            false => Ok(length),
        }
    }
}

/// Hands each user on as soon as it is parsed.
struct Users<'a, 'b> {
    position: &'a Position,
    sink: Sink<'b>,
    stopped: Option<anyhow::Error>,
}

impl Users<'_, '_> {
    fn emit<E: de::Error>(&mut self, line: u64, user: Result<Value, String>) -> Result<(), E> {
        self.position.row_bytes.set(0);
        self.stopped = (self.sink)(line, user.and_then(row)).err();
        if self.stopped.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for &mut Users<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut Users<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a user or a list of users")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while let Some((line, user)) = list.next_element_seed(self.position)? {
            self.emit(line, exact(user.get()))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let (line, mut object, mut is_envelope) = (self.position.line.get(), Members::new(), false);
        while let Some(key) = members.next_key::<String>()? {
            if ENVELOPES.contains(&key.to_lowercase().as_str()) && !has_address(&object) {
                is_envelope = true;
                members.next_value_seed(&mut *self)?;
            } else {
                object.insert(key, members.next_value()?);
            }
        }
        if is_envelope && !has_address(&object) {
            return Ok(());
        }
        self.emit(line, exact(&serde_json::to_string(&object).map_err(de::Error::custom)?))
    }
}

/// A value, with the line on which it starts.
impl<'de> DeserializeSeed<'de> for &Position {
    type Value = (u64, Box<RawValue>);

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<Self::Value, D::Error> {
        Ok((self.line.get(), Deserialize::deserialize(parser)?))
    }
}
