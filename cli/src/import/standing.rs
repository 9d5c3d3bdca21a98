//! Whether a row's person may get in. Any column that keeps them out wins.

use std::collections::BTreeSet;

use countersign::internal::base::input::Email;

use super::field::Field;
use super::row::{Cell, Row};
use super::values::Value;
use super::vocabulary::{Bar, Meaning, When, bar_named, letters};
use super::words::is_among;

/// With Cognito's and Okta's words for someone who must only choose a password.
const IN_GOOD_STANDING: &str = "active enabled activated approved confirmed verified validated normal \
    externalprovider forcechangepassword resetrequired passwordexpired recovery";
/// Neither in nor out.
const WAITING: &str = "pending invited draft staged provisioned unknown";
/// Beside one of these, `state` may be part of an address.
const POSTAL: [&str; 8] = ["address", "city", "zip", "zipcode", "postcode", "postalcode", "street", "country"];

const UNCLEAR: &str = "may say who is verified or shut out";

pub enum Reading {
    Nothing,
    Clear,
    Barred(Bar),
    Waiting,
}

/// What only the whole file shows.
#[derive(Default)]
pub struct Habits {
    /// Some row says whether its address is verified, so a row that is silent has an unverified one.
    verifies: bool,
    /// Flags such as `active` that say no somewhere. In any other, an empty cell is how the file says no.
    say_no: BTreeSet<String>,
    /// An empty cell for each such flag or time, which stands in where a user in JSON lacks the key.
    needed: Vec<Cell>,
}

impl Habits {
    pub fn learn(&mut self, row: &Row, now: i64) {
        self.verifies |= row.speaks_of_verifying();
        for cell in &row.cells {
            let Some(Field::Standing(Meaning::Sign(Bar::Deactivated | Bar::Suspended, When::No | When::NoTime))) =
                cell.field
            else {
                continue;
            };
            if matches!(row.reading(cell, now), Ok(Reading::Barred(_))) {
                self.say_no.insert(cell.key.clone());
            }
            if self.needed.iter().all(|needed| needed.key != cell.key) {
                self.needed.push(Cell { text: String::new(), ..cell.clone() });
            }
        }
    }
}

impl Row {
    /// An error says why the column is not understood.
    pub(super) fn reading(&self, cell: &Cell, now: i64) -> Result<Reading, &'static str> {
        let Some(Field::Standing(meaning)) = cell.field else { return Ok(Reading::Nothing) };
        let value = Value::parse(&cell.text);
        match (meaning, value) {
            (Meaning::Unclear, _) => Err(UNCLEAR),
            (Meaning::Detail(_) | Meaning::Status, Some(Value::Nothing)) => Ok(Reading::Nothing),
            (Meaning::Detail(_), Some(Value::Flag(false))) => Ok(Reading::Nothing),
            // `banned_by_admin` is a flag of its own, but a 1 may be an id or a count.
            (Meaning::Detail(_), Some(Value::Flag(true))) if cell.text != "1" => Err(UNCLEAR),
            (Meaning::Detail(root), _) => self.explains(root).then_some(Reading::Nothing).ok_or(UNCLEAR),
            (Meaning::Status, _) => match word(&cell.text) {
                Some(reading) => Ok(reading),
                None if cell.key == "state" && POSTAL.iter().any(|key| self.column(key).is_some()) => {
                    Ok(Reading::Nothing)
                }
                None => Err("holds a status that is not known here"),
            },
            (Meaning::Sign(bar, when), Some(value)) => Ok(match is_raised(when, value, now)? {
                Some(true) => Reading::Barred(bar),
                Some(false) => Reading::Clear,
                None => Reading::Nothing,
            }),
            (Meaning::Sign(bar, When::Filled), None) => Ok(Reading::Barred(bar)),
            (Meaning::Sign(bar, when), None) => match (word(&cell.text), when) {
                (Some(Reading::Barred(_)), _) | (Some(Reading::Waiting), When::No | When::NoTime) => {
                    Ok(Reading::Barred(bar))
                }
                // But an active ban is no active account.
                (Some(Reading::Clear), When::No | When::NoTime) => Ok(Reading::Clear),
                _ => Err("holds a value that is neither yes, no nor a time"),
            },
        }
    }

    /// The strongest one, with the column that raises it.
    pub(super) fn bar(&self, email: &Email, habits: &Habits, now: i64) -> Result<Option<(Bar, String)>, String> {
        let mut bars =
            Vec::from_iter((habits.verifies && !self.speaks_of_verifying()).then(|| (Bar::Unverified, String::new())));
        let lacked = habits.needed.iter().filter(|needed| self.column(&needed.key).is_none());
        for cell in self.cells.iter().chain(lacked) {
            let bar = match (self.reading(cell, now).map_err(|problem| format!("{cell} {problem}"))?, cell.field) {
                (Reading::Barred(bar), _) => Some(bar),
                (Reading::Waiting, _) => return Err(format!("{cell} must be active, deactivated or suspended")),
                (Reading::Nothing, Some(Field::Standing(Meaning::Sign(bar, When::No)))) => {
                    (!habits.say_no.contains(&cell.key)).then_some(bar)
                }
                (_, Some(Field::VerifiedAddresses)) => {
                    let addresses = cell.text.split(|mark: char| mark.is_whitespace() || ",;|[]\"".contains(mark));
                    (!addresses.flat_map(Email::parse).any(|address| address == *email)).then_some(Bar::Unverified)
                }
                _ => None,
            };
            bars.extend(bar.map(|bar| (bar, cell.to_string())));
        }
        Ok(bars.into_iter().max())
    }

    pub(super) fn speaks_of_verifying(&self) -> bool {
        self.cells.iter().filter_map(|cell| cell.field).any(|field| {
            matches!(field, Field::VerifiedAddresses | Field::Standing(Meaning::Sign(Bar::Unverified, When::NoTime)))
        })
    }

    /// Whether the column that a detail goes with is there.
    fn explains(&self, root: &str) -> bool {
        let is_sign = |cell: &&Cell| matches!(cell.field, Some(Field::Standing(Meaning::Sign(..))));
        match root {
            "" => self.speaks_of_verifying(),
            root => self.cells.iter().filter(is_sign).any(|cell| cell.key.contains(root)),
        }
    }
}

/// `None` for an empty flag. A time that may be on either side of now, for want of a zone, keeps the person out.
fn is_raised(when: When, value: Value, now: i64) -> Result<Option<bool>, &'static str> {
    let readings = match (when, value) {
        (When::No, Value::Nothing) => return Ok(None),
        (When::No | When::NoTime, value) => return Ok(Some(matches!(value, Value::Nothing | Value::Flag(false)))),
        (_, Value::Nothing | Value::Flag(false)) => return Ok(Some(false)),
        (When::Yes | When::Filled, _) | (_, Value::Flag(true)) => return Ok(Some(true)),
        (When::Future | When::Past, Value::Time(readings)) => readings,
    };
    let verdicts =
        readings.iter().map(|span| if when == When::Future { *span.end() > now } else { *span.start() <= now });
    match Vec::from_iter(BTreeSet::from_iter(verdicts))[..] {
        [verdict] => Ok(Some(verdict)),
        _ => Err("holds a date that may be past or still to come; write it as YYYY-MM-DD"),
    }
}

fn word(text: &str) -> Option<Reading> {
    let letters = letters(text);
    (bar_named(text).map(Reading::Barred))
        .or(is_among(&letters, IN_GOOD_STANDING).then_some(Reading::Clear))
        .or(is_among(&letters, WAITING).then_some(Reading::Waiting))
}
