//! From the file to batches of accounts.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail};
use countersign::ConfigError;
use countersign::internal::base::input::Email;
use countersign::internal::effects::Services;
use countersign::internal::operator::import::BATCH;
use tokio::sync::mpsc;

use super::arguments::Arguments;
use super::report::{Entry, LeftOut};
use crate::import::{Columns, Row, Rules, Seen, Source, Survey, letters};

pub struct Reader {
    source: Source,
    columns: Columns,
    rules: Rules,
    pub survey: Survey,
}

impl Reader {
    /// Makes the first reading.
    pub fn open(arguments: &Arguments, services: &Services) -> Result<Self> {
        let known = services.config.policy.role_names();
        if let Some((_, role)) = arguments.role.iter().find(|(_, role)| !known.contains(&role.as_str())) {
            return Err(ConfigError::new("--role", format!("names {role}; the roles are {}", known.join(", "))).into());
        }
        refuse_repeats("--role", arguments.role.iter().map(|(name, _)| name))?;
        refuse_repeats("--column", arguments.column.iter().map(|(name, _)| name))?;
        let columns = arguments.column.iter().map(|(name, _)| name);
        refuse_repeats("--column or --ignore", columns.chain(BTreeSet::from_iter(&arguments.ignore)))?;
        let rules = Rules::new(arguments.issuer.clone(), arguments.without_passwords, &arguments.role);
        let named = arguments.column.iter().map(|(name, field)| (name.as_str(), Some(*field)));
        let columns = Columns::given(named.chain(arguments.ignore.iter().map(|name| (name.as_str(), None))));
        let (now, unreadable) =
            (services.clock.now().seconds(), |path: &Path| format!("cannot import {}", path.display()));
        let open = |path| Source::open(path, arguments.decoding).with_context(|| unreadable(path));
        let source = open(&arguments.file)?;
        let mut survey = Survey::of(&source, &columns, &rules, now).with_context(|| unreadable(&arguments.file))?;
        if let Some(path) = &arguments.statuses {
            survey.heed(&open(path)?, &columns, &rules, now).with_context(|| unreadable(path))?;
        }
        // With --issuer, people go on signing in at the provider, which still keeps out whom it has blocked.
        if survey.needs_statuses && arguments.statuses.is_none() && arguments.issuer.is_none() {
            bail!(
                "Auth0's password export does not say who is blocked, so nothing was written. Pass its export of users \
                 as --statuses"
            );
        }
        if let Some(name) = survey.unmet(&columns) {
            return Err(ConfigError::new("--column or --ignore", format!("names `{name}`, which is no column")).into());
        }
        Ok(Self { source, columns, rules, survey })
    }

    /// Makes the second, and gives what remains to be said of the file.
    pub fn read(&self, services: &Services, batches: &mpsc::Sender<Vec<Entry>>) -> Result<Vec<String>> {
        let (seen, mut batch) = (Seen::new()?, Vec::new());
        let send = |batch| batches.blocking_send(batch).map_err(|_| anyhow!("nothing is writing any more"));
        self.source.read(&self.columns, &mut |line, row| {
            if row.as_ref().is_ok_and(|row| row.is_aside) {
                return Ok(());
            }
            batch.push(self.entry(line, row, &seen, services)?);
            if batch.len() == BATCH { send(std::mem::take(&mut batch)) } else { Ok(()) }
        })?;
        send(batch)?;
        Ok(self.survey.devices.unclaimed())
    }

    fn entry(&self, line: u64, row: Result<Row, String>, seen: &Seen, services: &Services) -> Result<Entry> {
        let email = row.as_ref().ok().and_then(|row| row.email().ok());
        if let Some(what) = row.as_ref().ok().and_then(|row| row.non_person) {
            return Ok(Entry { line, email, newcomer: Err(LeftOut::NoPerson(what)) });
        }
        let subject = row.as_ref().ok().and_then(|row| row.subject(&self.rules).ok()?);
        let mut newcomer = match row {
            Ok(row) => self.survey.newcomer(row, &self.rules, services)?,
            Err(problem) => Err(problem),
        };
        // A bad row holds its place too: its mended form, and not a later row, should become the account.
        for (kind, value) in [("id", subject.as_deref()), ("address", email.as_ref().map(Email::as_str))] {
            if let Some(earlier) = value.map(|value| seen.earlier(kind, value, line)).transpose()?.flatten() {
                newcomer = Err(format!("line {earlier} has the same {kind}"));
            }
        }
        Ok(Entry { line, email, newcomer: newcomer.map_err(LeftOut::BadRow) })
    }
}

/// Names are compared by their letters, as they are in the file.
fn refuse_repeats<'a>(option: &str, mut names: impl Iterator<Item = &'a String>) -> Result<(), ConfigError> {
    let mut seen = BTreeSet::new();
    match names.find(|name| !seen.insert(letters(name))) {
        Some(name) => Err(ConfigError::new(option, format!("names `{name}` twice"))),
        None => Ok(()),
    }
}
