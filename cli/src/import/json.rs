//! JSON: an array of users, a list in its envelope, or one user after another.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::io::{BufRead, Read};

use anyhow::{Result, anyhow, bail, ensure};
use countersign::internal::base::input::MAX_STORED_DEPTH;
use countersign::internal::base::json::{self, Unreadable};
use countersign::internal::base::tidy;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;
use serde_json::value::RawValue;

use super::columns::Columns;
use super::exports::{self, is_user_key};
use super::field::names_a_factor;
use super::row::{MAX_ROW_BYTES, Sink};
use super::tape::{REMARKS, TOO_LONG, Tape};
use super::vocabulary::{letters, meaning};

/// Where Countersign's API, Clerk's and many others put a list.
const ENVELOPES: [&str; 3] = ["items", "data", "users"];
/// These are taken for one only if they hold a list.
const RARER_ENVELOPES: [&str; 5] = ["results", "rows", "records", "docs", "value"];

/// An object whose values are still text, so that no number in them has been rounded.
type Members = BTreeMap<String, Box<RawValue>>;

pub fn looks_like(opening: &str) -> bool {
    opening.lines().find_map(content).is_some_and(|first| first.starts_with(['[', '{']))
}

pub fn read(opening: &str, text: impl BufRead, columns: &Columns, sink: Sink<'_>) -> Result<()> {
    let first = opening.lines().find_map(content).and_then(|line| serde_json::from_str::<Members>(line).ok());
    match first.is_some_and(|object| object.keys().any(|key| is_user_key(key, columns))) {
        true => lines(text, columns, sink),
        false => document(text, columns, sink),
    }
}

/// With a user on each line, a broken line spoils no other.
fn lines(mut text: impl BufRead, columns: &Columns, sink: Sink<'_>) -> Result<()> {
    let mut bytes = Vec::new();
    for line in 1.. {
        bytes.clear();
        if text.by_ref().take(MAX_ROW_BYTES as u64).read_until(b'\n', &mut bytes)? == 0 {
            break;
        }
        ensure!(bytes.len() < MAX_ROW_BYTES || bytes.ends_with(b"\n"), "line {line} is longer than 1 MiB");
        let json = String::from_utf8_lossy(&bytes);
        if let Some(user) = content(&json) {
            hand_on(line, user.trim_end_matches(','), columns, sink)?;
        }
    }
    Ok(())
}

fn content(line: &str) -> Option<&str> {
    Some(tidy(line)).filter(|line| !line.is_empty() && !line.starts_with(REMARKS))
}

fn document(mut text: impl BufRead, columns: &Columns, sink: Sink<'_>) -> Result<()> {
    let tape = Tape::new(&mut text);
    let mut parser = serde_json::Deserializer::from_reader(&tape);
    let mut users = Users { tape: &tape, columns, sink, stopped: None };
    loop {
        let parsed = match parser.end() {
            Ok(()) => return Ok(()),
            Err(error) if error.is_io() => Err(error),
            Err(_) => Place { users: &mut users, is_in_a_list: false }.deserialize(&mut parser),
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
fn hand_on(line: u64, user: &str, columns: &Columns, sink: Sink<'_>) -> Result<()> {
    let user = match json::parse(user, MAX_STORED_DEPTH) {
        Ok(user) => Ok(user),
        Err(Unreadable::Syntax(error)) => Err(format!("not valid JSON at column {}", error.column())),
        // The record may be the one that keeps another's person out, so leaving it out would not do.
        Err(problem @ Unreadable::Field { .. }) => bail!("the record on line {line} {problem}"),
        Err(problem) => Err(format!("the user {problem}")),
    };
    user.and_then(|user| exports::row(user, columns)).transpose().map_or(Ok(()), |row| sink(line, row))
}

/// A database tool names the list after its table or its query.
fn is_rarer_envelope(letters: &str) -> bool {
    RARER_ENVELOPES.contains(&letters) || letters.starts_with("select") || names_users(letters)
}

fn is_table_of_users(object: &Members) -> bool {
    said(object, "type") == "table" && names_users(&said(object, "name"))
}

/// But not `banned_users`, nor Keycloak's `federatedUsers`, which have no addresses.
fn names_users(letters: &str) -> bool {
    letters.trim_end_matches('s').ends_with("user") && meaning(letters).is_none() && letters != "federatedusers"
}

/// The letters of a member's value.
fn said(object: &Members, key: &str) -> String {
    object.get(key).map(|value| letters(value.get())).unwrap_or_default()
}

/// Hands each user on as soon as it is parsed.
struct Users<'a, 'b> {
    tape: &'a Tape<'a>,
    columns: &'a Columns,
    sink: Sink<'b>,
    stopped: Option<anyhow::Error>,
}

impl Users<'_, '_> {
    /// `None` is a user who is too long.
    fn emit<E: de::Error>(&mut self, line: u64, user: Option<&str>) -> Result<(), E> {
        self.tape.rewind();
        let user = user.ok_or_else(|| anyhow!("on line {line}, {TOO_LONG}"));
        let outcome = user.and_then(|user| hand_on(line, user, self.columns, self.sink));
        self.go_on_after(outcome)
    }

    /// A dump of several tables may have one of second factors. `None` is a table that is too long.
    fn emit_factors<E: de::Error>(&mut self, line: u64, table: &str, records: Option<&RawValue>) -> Result<(), E> {
        let Some(records) = records else {
            let problem = anyhow!("its second factors in `{table:.60}` take more than 1 MiB; import it in parts");
            return self.go_on_after(Err(problem));
        };
        let records: Vec<&RawValue> = serde_json::from_str(records.get()).unwrap_or_default();
        for record in records.into_iter().filter(|record| record.get().starts_with('{')) {
            // In the shape that Django gives a record of any table.
            self.emit(line, Some(&format!(r#"{{"model": {}, "fields": {record}}}"#, serde_json::json!(table))))?;
        }
        Ok(())
    }

    fn go_on_after<E: de::Error>(&mut self, outcome: Result<()>) -> Result<(), E> {
        self.stopped = outcome.err();
        if self.stopped.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

/// Where a user may stand. Outside a list, so may a list or its envelope.
struct Place<'a, 'b, 'c> {
    users: &'c mut Users<'a, 'b>,
    is_in_a_list: bool,
}

impl<'de> DeserializeSeed<'de> for Place<'_, '_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        if self.is_in_a_list && !self.users.tape.is_at_an_object() {
            let line = self.users.tape.line();
            return self.users.emit(line, Some(Box::<RawValue>::deserialize(parser)?.get()));
        }
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Place<'_, '_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a user or a list of users")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(Place { users: self.users, is_in_a_list: true })?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        let Users { tape, columns, .. } = *self.users;
        let (line, mut object, mut length) = (tape.line(), Members::new(), 0_usize);
        let (mut is_user, mut is_envelope, mut is_realm) = (false, false, false);
        let mut keys = BTreeSet::new();
        let mut factor_tables = Vec::new();
        while let Some(key) = members.next_key::<String>()? {
            if length < MAX_ROW_BYTES && !keys.insert(key.clone()) {
                return self
                    .users
                    .go_on_after(Err(anyhow!("line {} has a field `{key:.200}` that is given twice", tape.line())));
            }
            let name = letters(&key);
            is_user |= is_user_key(&key, columns);
            is_realm |= name == "realm";
            let may_hold_users = match self.is_in_a_list {
                false => ENVELOPES.contains(&name.as_str()) || is_rarer_envelope(&name) && tape.is_before_a_list(),
                // There the only envelopes are Keycloak's realms and phpMyAdmin's tables.
                true => is_realm && name == "users" || name == "data" && is_table_of_users(&object),
            };
            if may_hold_users && !is_user {
                is_envelope = true;
                members.next_value_seed(Place { users: self.users, is_in_a_list: false })?;
                continue;
            }
            let value = tape.value(&mut members)?;
            let table = if name == "data" { said(&object, "name") } else { key.clone() };
            if !is_user && !is_realm && names_a_factor(&table) {
                factor_tables.push((table, value.clone()));
            }
            length = length.saturating_add(key.len() + value.as_ref().map_or(MAX_ROW_BYTES, |value| value.get().len()));
            object.extend(value.filter(|_| length < MAX_ROW_BYTES).map(|value| (key, value)));
        }
        let is_of_a_dump = ["header", "database", "table"].contains(&said(&object, "type").as_str());
        if (is_envelope || is_realm || is_of_a_dump) && !is_user {
            tape.rewind();
            let emit = |(table, records): &(String, Option<Box<RawValue>>)| {
                self.users.emit_factors(line, table, records.as_deref())
            };
            return factor_tables.iter().try_for_each(emit);
        }
        let user = serde_json::to_string(&object).map_err(de::Error::custom)?;
        self.users.emit(line, Some(user.as_str()).filter(|_| length < MAX_ROW_BYTES))
    }
}
