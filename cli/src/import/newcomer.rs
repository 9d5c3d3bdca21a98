//! From a row to an account.

use std::collections::BTreeMap;

use countersign::internal::base::input::{self, Attributes, MAX_STORED_DEPTH, Name};
use countersign::internal::base::json::{self, Unreadable};
use countersign::internal::effects::Services;
use countersign::internal::model::{Account, Identity, PasswordHash, Role, Status};
use countersign::internal::operator::import::{Newcomer, Unusable, imported_hash};

use super::factors::Factors;
use super::field::Field;
use super::roles::Roles;
use super::row::Row;
use super::standing::Habits;
use super::vocabulary::{Bar, letters};

pub struct Rules {
    /// Links each account to its row's id at this provider.
    issuer: Option<String>,
    without_passwords: bool,
    roles: BTreeMap<String, Role>,
}

/// What the operator should know of a new account.
pub enum Note {
    /// Reported with its line.
    Own(String),
    /// Reported once, with a count.
    Common(String),
}

impl Rules {
    pub fn new(issuer: Option<String>, without_passwords: bool, roles: &[(String, Role)]) -> Self {
        Self {
            issuer,
            without_passwords,
            roles: roles.iter().map(|(name, role)| (letters(name), role.clone())).collect(),
        }
    }

    pub(super) fn reads(&self, field: Field) -> bool {
        match field {
            Field::Id => self.issuer.is_some(),
            Field::Password | Field::KeyedPassword | Field::Hasher => self.issuer.is_none() && !self.without_passwords,
            Field::OtherFactor => false,
            field => field.is_understood(),
        }
    }
}

impl Row {
    /// The row's id at the provider, if it is to be linked.
    pub fn subject(&self, rules: &Rules) -> Result<Option<String>, String> {
        if !rules.reads(Field::Id) {
            return Ok(None);
        }
        let subject = self.parsed(Field::Id, |id| match id.strip_suffix(".0") {
            // Too short to have been rounded.
            Some(whole) if whole.parse::<u32>().is_ok() => Ok(whole.to_owned()),
            _ if id.contains(['.', ',', '+']) && is_number(id) => {
                Err("is a number that a spreadsheet has reformatted; export the ids as text")
            }
            _ => Ok(id.to_owned()),
        })?;
        subject.map(Some).ok_or_else(|| "there is no id, which --issuer needs".to_owned())
    }

    /// `elsewhere` is what other rows, or another file, hold against this address.
    pub(super) fn newcomer(
        &self,
        rules: &Rules,
        habits: &Habits,
        elsewhere: Option<Bar>,
        services: &Services,
    ) -> Result<(Newcomer, Vec<Note>), String> {
        let (email, now, mut notes) = (self.email()?, services.clock.now(), Vec::new());
        let (bar, roles) = (self.bar(&email, habits, now.seconds())?, self.roles(rules, services)?);
        let others =
            [(roles.bar, "its role"), (elsewhere, "--statuses")].map(|(bar, cause)| Some((bar?, cause.to_owned())));
        let status = match others.into_iter().chain([bar]).max().flatten() {
            // Whoever reads an account's mail can reset its password.
            Some((Bar::Unverified, _)) => return Err("the address is not verified".to_owned()),
            Some((bar, cause)) => {
                let status = if bar == Bar::Suspended { Status::Suspended } else { Status::Deactivated };
                notes.push(Note::Common(format!("{status:?} by {cause}")));
                status
            }
            None => Status::Active,
        };
        notes.extend(
            roles.is_lowered.then(|| Note::Common("Another system's role gives no power here; see --role".into())),
        );
        if roles.withholds_super_admin {
            let remedy = "--role super_admin=super_admin makes super admins";
            notes.push(Note::Own(format!("the role super_admin is withheld; {remedy}")));
        }
        let mut account = Account::new(email, self.name()?, roles.role.unwrap_or_else(Role::user), now);
        account.status = status;
        account.attributes = self.parsed(Field::Attributes, attributes)?.unwrap_or_default();
        if let Some((issuer, subject)) = rules.issuer.as_ref().zip(self.subject(rules)?) {
            let identity = Identity::new(issuer, &subject).map_err(|_| "the id must be 1 to 255 bytes of text")?;
            account.identity = Some(identity);
        }
        let Factors { app: authenticator, lost } = self.factors()?;
        if !lost.is_empty() {
            notes.push(Note::Own(format!("a second factor is not imported: {}", lost.join("; "))));
        }
        let password = if rules.reads(Field::Password) { self.password(&mut notes)? } else { None };
        Ok((Newcomer { account, password, authenticator }, notes))
    }

    fn roles(&self, rules: &Rules, services: &Services) -> Result<Roles, String> {
        let parsed = |field| {
            self.parsed(field, |text| {
                Roles::parse(text, field == Field::ForeignRole, &rules.roles, &services.config.policy)
            })
        };
        Ok(parsed(Field::Role)?.or(parsed(Field::ForeignRole)?).unwrap_or_default())
    }

    fn name(&self) -> Result<Option<Name>, String> {
        use Field::{DisplayName, FirstName, LastName, Username};
        for fields in [&[Field::Name][..], &[DisplayName], &[FirstName, LastName], &[Username]] {
            let mut parts = Vec::new();
            for &field in fields {
                parts.extend(self.cell(field)?.map(|cell| cell.text.replace('\u{a0}', " ")));
            }
            if !parts.is_empty() {
                return Name::parse(&parts.join(" ")).map(Some).map_err(|problem| format!("the name {problem}"));
            }
        }
        Ok(None)
    }

    fn password(&self, notes: &mut Vec<Note>) -> Result<Option<PasswordHash>, String> {
        if self.cell(Field::KeyedPassword)?.is_some() {
            notes.push(Note::Common(
                "Firebase's hashes need a key that its export lacks, so their owners must reset their passwords".into(),
            ));
        }
        // Django marks an account without a password so.
        let is_none = |text: &str| text.strip_prefix('!').is_some_and(|rest| [0, 40].contains(&rest.len()));
        let Some(cell) = self.cell(Field::Password)?.filter(|cell| !is_none(&cell.text)) else { return Ok(None) };
        match imported_hash(&cell.text, self.cell(Field::Hasher)?.map(|cell| cell.text.as_str())) {
            Ok(hash) => Ok(Some(hash)),
            Err(Unusable::Hash(problem)) => {
                notes.push(Note::Own(format!(
                    "{cell} {problem}; the account has no password until its owner resets it"
                )));
                Ok(None)
            }
            Err(Unusable::NoHash) => Err(format!(
                "{cell} is no hash, and plain-text passwords are never imported; --without-passwords imports the account \
                 without it"
            )),
        }
    }
}

fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}

fn attributes(text: &str) -> Result<Attributes, String> {
    input::object(text.as_bytes()).map(Attributes).map_err(|_| match json::parse(text, MAX_STORED_DEPTH) {
        Err(problem @ Unreadable::Field { .. }) => problem.to_string(),
        _ => "must be a JSON object of at most 64 KiB".to_owned(),
    })
}
