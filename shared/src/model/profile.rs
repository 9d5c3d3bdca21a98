//! What an application says of one of its users, and the account that they get.

use serde_json::{Value, json};

use super::account::Account;
use super::asker::AppUser;
use super::audit::AuditRecord;
use super::key::Key;
use super::policy::Role;
use crate::base::Code;
use crate::base::input::unknown_field;
use crate::base::input::{Email, ForeignId, Name, Object};
use crate::base::{Error, Result, Timestamp, is_blank, random_bytes};

pub(crate) struct Profile {
    /// What stands before each field's name in an error.
    path: &'static str,
    pub email: Option<Email>,
    pub name: Option<Name>,
}

impl Profile {
    /// A blank field counts as left out, which is how most frameworks store a name that nobody gave.
    /// `others` are the fields beside these that the caller has taken out.
    pub fn parse(path: &'static str, mut fields: Object, others: &[&str]) -> Result<Self> {
        let mut text = |name: &str| match fields.remove(name) {
            Some(Value::String(text)) => Ok(Some((format!("{path}{name}"), text)).filter(|(_, text)| !is_blank(text))),
            None | Some(Value::Null) => Ok(None),
            Some(_) => Err(Error::invalid(&format!("{path}{name}"), "must be a string")),
        };
        let email = text("email")?.map(|(field, text)| Email::from_field(&field, &text)).transpose()?;
        let name = text("name")?.map(|(field, text)| Name::from_field(&field, &Name::cut_to_fit(&text))).transpose()?;
        match fields.keys().next() {
            Some(other) => Err(unknown_field(&format!("{path}{other}"), &[others, &["email", "name"]].concat())),
            None => Ok(Self { path, email, name }),
        }
    }

    /// Another address means that the application's id may now stand for someone else, or that a thief has changed the
    /// address there. Codes must then go to neither.
    pub fn require_address_of(&self, account: &Account) -> Result<()> {
        if self.email.as_ref().is_none_or(|email| *email == account.email) {
            return Ok(());
        }
        let message = format!(
            "`{}email` is not the address that Countersign has for this user. Do not copy it over automatically, because \
             whoever holds the session may have chosen it. Make a change of address a guarded action, and pass the new \
             address on only once that is approved. If the id belonged to a deleted user, delete users here as you \
             delete them in your application.",
            self.path
        );
        Err(Error::new(Code::EmailMismatch, message))
    }

    pub fn account(self, key: &Key, user_id: ForeignId, now: Timestamp) -> Result<Account> {
        let missing =
            || Error::invalid(&format!("{}email", self.path), "is required: this user's first proof is a code by mail");
        let mut account = Account::new(self.email.clone().ok_or_else(missing)?, self.name, Role::user(), now);
        account.id = key.asker().account_id(&user_id);
        account.app = Some(AppUser { name: key.scope.name.clone(), user_id });
        // A user who is deleted and comes back has the same id, and must not revive the old tickets and codes.
        account.security_epoch = u64::from_le_bytes(random_bytes()?) >> 16;
        Ok(account)
    }
}

impl Key {
    /// The record of something that this key did to one of its users' accounts.
    pub(crate) fn vouching_for(&self, account: &Account, record: AuditRecord) -> AuditRecord {
        let user_id = account.app.as_ref().map(|app| &app.user_id);
        let details = json!({"keyId": self.id, "app": self.scope.name, "appUserId": user_id, "email": account.email});
        record.on_user(&account.id).details(details)
    }
}
