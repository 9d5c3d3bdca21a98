//! A first reading, so that a file that breaks off, is not understood or needs a missing key changes nothing.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use countersign::internal::effects::Services;
use countersign::internal::operator::import::Newcomer;

use super::columns::Columns;
use super::devices::Devices;
use super::field::Field;
use super::newcomer::{Note, Rules};
use super::row::{Owner, Row};
use super::seen::Seen;
use super::source::Source;
use super::standing::Habits;
use super::vocabulary::Bar;

const MAX_COLUMNS_NAMED: usize = 50;
const BARS: [(Bar, &str); 3] =
    [(Bar::Unverified, "unverified"), (Bar::Suspended, "suspended"), (Bar::Deactivated, "deactivated")];

pub struct Survey {
    pub rows: u64,
    pub has_authenticators: bool,
    pub ignored: BTreeSet<String>,
    pub needs_statuses: bool,
    pub devices: Devices,
    /// The columns that the operator has named, and the file has.
    met: BTreeSet<String>,
    habits: Habits,
    /// The addresses that are barred by something other than their own row.
    barred: Seen,
}

impl Survey {
    pub fn of(source: &Source, columns: &Columns, rules: &Rules, now: i64) -> Result<Self> {
        let mut survey = Self {
            rows: 0,
            has_authenticators: false,
            ignored: BTreeSet::new(),
            needs_statuses: false,
            devices: Devices::default(),
            met: BTreeSet::new(),
            habits: Habits::default(),
            barred: Seen::new()?,
        };
        let mut unclear = BTreeMap::new();
        source.read(columns, &mut |line, row| {
            if let Some(aside) = row.as_ref().ok().filter(|row| row.is_aside) {
                let Some(owner) = &aside.owner else { return survey.hold_against(aside, &Habits::default(), now) };
                survey.list(aside, columns, rules);
                survey.devices.add(owner.clone(), line, aside.filled());
                return Ok(());
            }
            survey.rows += 1;
            // A row without an address is left out whatever it holds. It may be a total, or a row of units.
            let row = row.ok().inspect(|row| survey.list(row, columns, rules));
            let Some(row) = row.filter(|row| row.email().is_ok() && row.non_person.is_none()) else {
                return Ok(());
            };
            survey.habits.learn(&row, now);
            for cell in &row.cells {
                if let Some(problem) = row.reading(cell, now).err().filter(|_| unclear.len() < MAX_COLUMNS_NAMED) {
                    unclear.entry(cell.to_string()).or_insert_with(|| format!("{cell} {problem} (line {line})"));
                }
            }
            Ok(())
        })?;
        ensure!(survey.rows > 0, "it holds no users");
        ensure!(
            unclear.is_empty(),
            "not every column is understood, so nothing was written: {}. Mend the file, say what a column means (such as \
             --column NAME=banned), or pass --ignore NAME",
            Vec::from_iter(unclear.into_values()).join("; ")
        );
        Ok(survey)
    }

    /// Takes from another export of the same people whom it keeps out, and who has a second factor.
    pub fn heed(&mut self, source: &Source, columns: &Columns, rules: &Rules, now: i64) -> Result<()> {
        let other = Self::of(source, columns, rules, now)?;
        self.met.extend(other.met);
        source.read(columns, &mut |line, row| match row {
            Ok(row) => {
                if let Ok(email) = row.email() {
                    self.devices.add(Owner::Address(email.to_string()), line, row.signs_of_factors());
                }
                self.hold_against(&row, &other.habits, now)
            }
            Err(problem) => bail!("line {line}: {problem}"),
        })
    }

    /// A name that the operator has given, and no file has.
    pub fn unmet<'a>(&self, columns: &'a Columns) -> Option<&'a String> {
        columns.given.keys().find(|key| !self.met.contains(*key))
    }

    /// The outer error is the command's own, and the inner one makes a bad row.
    pub fn newcomer(
        &self,
        mut row: Row,
        rules: &Rules,
        services: &Services,
    ) -> Result<Result<(Newcomer, Vec<Note>), String>> {
        let mut elsewhere = None;
        if let Ok(email) = row.email() {
            for (bar, kind) in BARS {
                elsewhere = elsewhere.max(self.barred.line(kind, email.as_str())?.map(|_| bar));
            }
        }
        self.devices.hand_to(&mut row);
        Ok(row.newcomer(rules, &self.habits, elsewhere, services))
    }

    fn list(&mut self, row: &Row, columns: &Columns, rules: &Rules) {
        self.needs_statuses |= row.needs_statuses;
        self.met.extend(row.cells.iter().map(|cell| &cell.key).filter(|key| columns.given.contains_key(*key)).cloned());
        for cell in row.filled() {
            self.has_authenticators |= matches!(cell.field, Some(Field::Authenticator | Field::ListedAuthenticator));
            if !cell.field.is_some_and(|field| rules.reads(field)) && self.ignored.len() < MAX_COLUMNS_NAMED {
                self.ignored.insert(cell.to_string());
            }
        }
    }

    /// Someone who is still waiting to be let in counts as deactivated.
    fn hold_against(&self, row: &Row, habits: &Habits, now: i64) -> Result<()> {
        let Ok(email) = row.email() else { return Ok(()) };
        let bar = row.bar(&email, habits, now).map_or(Some(Bar::Deactivated), |bar| bar.map(|(bar, _)| bar));
        for (_, kind) in BARS.iter().filter(|(one, _)| bar == Some(*one)) {
            self.barred.earlier(kind, email.as_str(), 0)?;
        }
        Ok(())
    }
}
