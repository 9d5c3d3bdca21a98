//! From the file to batches of accounts.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use countersign::ConfigError;
use countersign::internal::base::input::Email;
use countersign::internal::effects::Services;
use countersign::internal::operator::import::BATCH;
use tokio::sync::mpsc;

use super::arguments::Arguments;
use super::report::Entry;
use crate::import::{Columns, Rules, Seen, Source, Survey};

pub struct Reader {
    pub source: Source,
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
        let rules = Rules::new(arguments.issuer.clone(), arguments.without_passwords, &arguments.role);
        let named = arguments.column.iter().map(|(name, field)| (name.as_str(), Some(*field)));
        let columns = Columns::given(named.chain(arguments.ignore.iter().map(|name| (name.as_str(), None))));
        let (now, unreadable) =
            (services.clock.now().seconds(), |path: &Path| format!("cannot import {}", path.display()));
        let open = |path| Source::open(path, arguments.encoding).with_context(|| unreadable(path));
        let source = open(&arguments.file)?;
        let mut survey = Survey::of(&source, &columns, &rules, now).with_context(|| unreadable(&arguments.file))?;
        if let Some(path) = &arguments.statuses {
            survey.heed(&open(path)?, &columns, &rules, now).with_context(|| unreadable(path))?;
        }
        if let Some(name) = survey.unmet(&columns) {
            return Err(ConfigError::new("--column or --ignore", format!("names `{name}`, which is no column")).into());
        }
        Ok(Self { source, columns, rules, survey })
    }

    /// Makes the second.
    pub fn read(&self, services: &Services, batches: &mpsc::Sender<Vec<Entry>>) -> Result<()> {
        let (seen, mut batch) = (Seen::new()?, Vec::new());
        let send = |batch| batches.blocking_send(batch).map_err(|_| anyhow!("nothing is writing any more"));
        self.source.read(&self.columns, &mut |line, row| {
            if row.as_ref().is_ok_and(|row| row.is_aside) {
                return Ok(());
            }
            let email = row.as_ref().ok().and_then(|row| row.email().ok());
            let subject = row.as_ref().ok().and_then(|row| row.subject(&self.rules).ok()?);
            let mut newcomer = match row {
                Ok(row) => self.survey.newcomer(&row, &self.rules, services)?,
                Err(problem) => Err(problem),
            };
            // A bad row holds its place too: its mended form, and not a later row, should become the account.
            for (kind, value) in [("id", subject.as_deref()), ("address", email.as_ref().map(Email::as_str))] {
                if let Some(earlier) = value.map(|value| seen.earlier(kind, value, line)).transpose()?.flatten() {
                    newcomer = Err(format!("line {earlier} has the same {kind}"));
                }
            }
            batch.push(Entry { line, email, newcomer });
            if batch.len() == BATCH { send(std::mem::take(&mut batch)) } else { Ok(()) }
        })?;
        send(batch)
    }
}
