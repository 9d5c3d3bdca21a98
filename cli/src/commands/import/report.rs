//! What an import prints as it goes.

use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Result, anyhow, ensure};
use countersign::internal::base::input::Email;
use countersign::internal::model::{Grants, Policy};
use countersign::internal::operator::import::{Newcomer, Outcome};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde_json::json;

use crate::commands::terminal::{plain, plain_json};
use crate::import::Note;
use crate::output::{print, tell};

const FORMER: &str = "the account that had this address was deleted or has another now; --restore imports it again";
const SUBJECT_TAKEN: &str = "its id is still linked to the earlier account; import it without --issuer, and then run \
    `countersign link --replace`";

pub struct Entry {
    pub line: u64,
    pub email: Option<Email>,
    pub newcomer: Result<(Newcomer, Vec<Note>), LeftOut>,
}

pub enum LeftOut {
    /// With its problem.
    BadRow(String),
    /// With what the row is instead.
    NoPerson(&'static str),
}

pub struct Report<'a> {
    policy: &'a Policy,
    is_dry_run: bool,
    lists_accounts: bool,
    bar: ProgressBar,
    new: u64,
    with_password: u64,
    with_authenticator: u64,
    admins: u64,
    known: u64,
    bad: u64,
    skipped: u64,
    common_notes: BTreeMap<String, u64>,
}

impl<'a> Report<'a> {
    pub fn new(policy: &'a Policy, is_dry_run: bool, lists_accounts: bool, rows: u64) -> Result<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {human_pos} of {human_len} rows, {eta} left")?;
        let bar = ProgressBar::new(rows).with_style(style).with_finish(ProgressFinish::AndClear);
        Ok(Self {
            policy,
            is_dry_run,
            lists_accounts,
            bar,
            new: 0,
            with_password: 0,
            with_authenticator: 0,
            admins: 0,
            known: 0,
            bad: 0,
            skipped: 0,
            common_notes: BTreeMap::new(),
        })
    }

    pub fn add(&mut self, entries: Vec<Entry>, outcomes: Vec<Outcome>) -> Result<()> {
        let mut outcomes = outcomes.into_iter();
        for Entry { line, email, newcomer } in entries {
            self.bar.inc(1);
            match newcomer.map(|newcomer| (newcomer, outcomes.next())) {
                Ok(((newcomer, notes), Some(Outcome::New))) => {
                    self.welcome(&newcomer)?;
                    notes.into_iter().for_each(|note| self.note(line, &newcomer.account.email, note));
                }
                Ok((_, Some(Outcome::AddressTaken))) => {
                    self.refuse(
                        line,
                        email,
                        "an account that is not linked to this id has the address; see `countersign link`",
                    );
                }
                Ok((_, Some(Outcome::SubjectTaken))) => self.refuse(line, email, SUBJECT_TAKEN),
                Ok((_, Some(Outcome::Former))) => self.skip(line, email, FORMER),
                Ok((_, Some(Outcome::Known) | None)) => self.known += 1,
                Err(LeftOut::BadRow(problem)) => self.refuse(line, email, &problem),
                Err(LeftOut::NoPerson(what)) => self.skip(line, email, &format!("it is {what}, and no person")),
            }
        }
        Ok(())
    }

    fn welcome(&mut self, Newcomer { account, password, authenticator }: &Newcomer) -> Result<()> {
        self.new += 1;
        self.with_password += u64::from(password.is_some());
        self.with_authenticator += u64::from(authenticator.is_some());
        self.admins += u64::from(self.policy.is_admin(&account.role));
        if !self.lists_accounts {
            return Ok(());
        }
        let mut view = account.view(&Grants::hiding_nothing());
        if self.is_dry_run {
            view["id"] = json!(null);
        }
        view["identity"] = json!(account.identity);
        (view["hasPassword"], view["hasAuthenticator"]) = (json!(password.is_some()), json!(authenticator.is_some()));
        // Not passed on as it is: a closed pipe would then count as success, with rows still to do.
        let printed = self.bar.suspend(|| writeln!(std::io::stdout(), "{}", plain_json(&view)));
        printed.map_err(|error| anyhow!("cannot print the list: {error}"))
    }

    fn note(&mut self, line: u64, email: &Email, note: Note) {
        match note {
            Note::Own(text) => self.warn(&format!("line {line} ({email}): {text}")),
            Note::Common(text) => *self.common_notes.entry(text).or_default() += 1,
        }
    }

    fn refuse(&mut self, line: u64, email: Option<Email>, problem: &str) {
        self.bad += 1;
        self.remark(line, email, problem);
    }

    fn skip(&mut self, line: u64, email: Option<Email>, cause: &str) {
        self.skipped += 1;
        self.remark(line, email, &format!("skipped, because {cause}"));
    }

    fn remark(&self, line: u64, email: Option<Email>, text: &str) {
        let whose = email.map(|email| format!(" ({email})")).unwrap_or_default();
        self.warn(&format!("line {line}{whose}: {text}"));
    }

    pub fn warn(&self, text: &str) {
        self.bar.suspend(|| tell(plain(text)));
    }

    pub fn finish(self) -> Result<()> {
        self.common_notes.iter().for_each(|(text, count)| self.warn(&format!("{text}. Accounts: {count}.")));
        let Self {
            is_dry_run,
            lists_accounts,
            bar,
            new,
            with_password,
            with_authenticator,
            admins,
            known,
            bad,
            skipped,
            ..
        } = self;
        bar.finish_and_clear();
        let verb = if is_dry_run { "Dry run, nothing written. Would create" } else { "Created" };
        let skipped = if skipped > 0 { format!(" Skipped: {skipped}.") } else { String::new() };
        let summary = format!(
            "{verb}: {new} (with a password: {with_password}, with an authenticator: {with_authenticator}, \
             admins: {admins}). Already there: {known}. Bad rows: {bad}.{skipped}"
        );
        if lists_accounts {
            tell(summary);
        } else {
            print(summary)?;
        }
        ensure!(bad == 0, "the bad rows above were left out; mend them and run the import again");
        Ok(())
    }
}
