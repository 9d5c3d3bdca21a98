//! From a row's cells to an account. A problem names the column and never quotes the cell, because in a
//! row whose cells have slipped any of them may be a secret.

use countersign::internal::base::input::{self, Attributes, Email, Name};
use countersign::internal::base::{is_blank, tidy, trim_words};
use countersign::internal::effects::Services;
use countersign::internal::model::{Account, Identity, PasswordHash, Role, Status};
use countersign::internal::operator::import::{AuthenticatorSecret, Newcomer, imported_hash};

use super::columns::Field;

/// No user needs this much. It keeps a quote that is never closed from filling the memory.
pub const MAX_ROW_BYTES: usize = 1024 * 1024;

/// Takes each row's line, and the row or why it cannot be read.
pub type Sink<'a> = &'a mut dyn FnMut(u64, Result<Row, String>) -> anyhow::Result<()>;

pub struct Rules {
    /// Links each account to its row's id at this provider.
    pub issuer: Option<String>,
    pub without_passwords: bool,
}

#[derive(Default)]
pub struct Row(Vec<Cell>);

pub struct Cell {
    pub column: String,
    pub field: Option<Field>,
    /// Empty if there is no value.
    pub text: String,
}

impl Rules {
    pub fn reads(&self, field: Field) -> bool {
        match field {
            Field::Id => self.issuer.is_some(),
            Field::Password | Field::Hasher => self.issuer.is_none() && !self.without_passwords,
            _ => true,
        }
    }
}

impl Row {
    pub(super) fn push(&mut self, column: &str, field: Option<Field>, text: &str) {
        // Fixed-width exports pad with NUL.
        let text = match text.trim_end_matches('\0') {
            words if field.is_some_and(Field::is_name) && !is_blank(words) => trim_words(words),
            _ if field.is_some_and(Field::is_name) => "",
            value => tidy(value),
        };
        // How databases export a null, and a flag such as `has_password`.
        let is_void = matches!(text, "NULL" | "\\N") || field == Some(Field::Password) && is_flag(column, text);
        self.0.push(Cell { column: column.to_owned(), field, text: if is_void { "" } else { text }.to_owned() });
    }

    pub fn filled(&self) -> impl Iterator<Item = &Cell> {
        self.0.iter().filter(|cell| !cell.text.is_empty())
    }

    pub fn email(&self) -> Result<Email, String> {
        self.parsed(Field::Email, Email::parse)?.ok_or_else(|| "there is no email address".to_owned())
    }

    /// The row's id at the provider, if it is to be linked.
    pub fn subject(&self, rules: &Rules) -> Result<Option<String>, String> {
        if !rules.reads(Field::Id) {
            return Ok(None);
        }
        let subject = self.parsed(Field::Id, |id| match id.contains(['.', ',', '+']) && is_number(id) {
            true => Err("is a number that a spreadsheet has reformatted; export the ids as text"),
            false => Ok(id.to_owned()),
        })?;
        subject.map(Some).ok_or_else(|| "there is no id, which --issuer needs".to_owned())
    }

    pub fn newcomer(&self, rules: &Rules, services: &Services) -> Result<Newcomer, String> {
        let email = self.email()?;
        self.require_verified(&email)?;
        let roles = services.config.policy.role_names();
        let role = self.parsed(Field::Role, |text| {
            let role = Role::parse(text).or_else(|_| Role::parse(&text.replace(' ', "_"))).ok();
            role.filter(|role| roles.contains(&role.as_str()))
                .ok_or_else(|| format!("is an unknown role; the roles are {}", roles.join(", ")))
        })?;
        let mut account = Account::new(email, self.name()?, role.unwrap_or_else(Role::user), services.clock.now());
        account.status = self.status()?;
        account.attributes = self.parsed(Field::Attributes, attributes)?.unwrap_or_default();
        if let Some((issuer, subject)) = rules.issuer.as_ref().zip(self.subject(rules)?) {
            let identity = Identity::new(issuer, &subject).map_err(|_| "the id must be 1 to 255 bytes of text")?;
            account.identity = Some(identity);
        }
        let authenticator = self.parsed(Field::Authenticator, AuthenticatorSecret::parse)?;
        Ok(Newcomer { account, password: self.password(rules)?, authenticator })
    }

    /// Whoever reads an account's mail can reset its password.
    fn require_verified(&self, email: &Email) -> Result<(), String> {
        let lists_it = |cell: &Cell| {
            let addresses = cell.text.split(|mark: char| mark.is_whitespace() || ",;|[]\"".contains(mark));
            addresses.flat_map(Email::parse).any(|address| address == *email)
        };
        let mut lists = self.0.iter().filter(|cell| cell.field == Some(Field::VerifiedAddresses));
        match lists.all(lists_it) && self.parsed(Field::EmailVerified, yes_or_no)? != Some(false) {
            true => Ok(()),
            false => Err("the address is not verified".to_owned()),
        }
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

    /// Any column that shuts the account out wins.
    fn status(&self) -> Result<Status, String> {
        let named = self.parsed(Field::Status, |text| match text.to_lowercase().as_str() {
            "active" | "enabled" => Ok(Status::Active),
            "deactivated" | "inactive" | "disabled" => Ok(Status::Deactivated),
            "suspended" | "banned" | "blocked" => Ok(Status::Suspended),
            _ => Err("must be active, deactivated or suspended"),
        })?;
        let flag = |field| self.parsed(field, yes_or_no);
        Ok(match (named, flag(Field::Suspended)?, flag(Field::Deactivated)?, flag(Field::Active)?) {
            (Some(Status::Suspended), ..) | (_, Some(true), ..) => Status::Suspended,
            (Some(Status::Deactivated), ..) | (.., Some(true), _) | (.., Some(false)) => Status::Deactivated,
            _ => Status::Active,
        })
    }

    fn password(&self, rules: &Rules) -> Result<Option<PasswordHash>, String> {
        if !rules.reads(Field::Password) {
            return Ok(None);
        }
        let hasher = self.cell(Field::Hasher)?.map(|cell| cell.text.as_str());
        self.parsed(Field::Password, |text| imported_hash(text, hasher))
            .map_err(|problem| format!("{problem}; --without-passwords imports the account without it"))
    }

    fn parsed<T, P: std::fmt::Display>(
        &self,
        field: Field,
        parse: impl FnOnce(&str) -> Result<T, P>,
    ) -> Result<Option<T>, String> {
        let Some(cell) = self.cell(field)? else { return Ok(None) };
        parse(&cell.text).map(Some).map_err(|problem| format!("`{:.60}` {problem}", cell.column))
    }

    fn cell(&self, field: Field) -> Result<Option<&Cell>, String> {
        let mut cells = self.filled().filter(|cell| cell.field == Some(field));
        let Some(cell) = cells.next() else { return Ok(None) };
        match cells.find(|other| other.text != cell.text) {
            Some(other) => Err(format!("`{:.60}` and `{:.60}` disagree", cell.column, other.column)),
            None if cell.text.contains('\u{fffd}') => Err(format!(
                "`{:.60}` holds bytes that are not text in the file's encoding; see --encoding",
                cell.column
            )),
            None => Ok(Some(cell)),
        }
    }
}

fn yes_or_no(text: &str) -> Result<bool, &'static str> {
    match text.to_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" => Ok(true),
        "false" | "f" | "no" | "n" | "0" => Ok(false),
        _ => Err("must be true or false"),
    }
}

fn is_flag(column: &str, text: &str) -> bool {
    !column.eq_ignore_ascii_case("password") && yes_or_no(text).is_ok()
}

fn is_number(text: &str) -> bool {
    text.replace(',', ".").parse::<f64>().is_ok()
}

fn attributes(text: &str) -> Result<Attributes, &'static str> {
    input::object(text.as_bytes()).map(Attributes).map_err(|_| "must be a JSON object of at most 64 KiB")
}
