//! What an application says of one of its users, and the account that they get.

use serde_json::{Value, json};

use super::account::Account;
use super::asker::AppUser;
use super::audit::AuditRecord;
use super::key::Key;
use super::policy::Role;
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
    pub fn parse(path: &'static str, mut fields: Object) -> Result<Self> {
        let mut text = |name: &str| match fields.remove(name) {
            Some(Value::String(text)) => Ok(Some((format!("{path}{name}"), text)).filter(|(_, text)| !is_blank(text))),
            None | Some(Value::Null) => Ok(None),
            Some(_) => Err(Error::invalid(&format!("{path}{name}"), "must be a string")),
        };
        let email = text("email")?.map(|(field, text)| Email::from_field(&field, &text)).transpose()?;
        let name = text("name")?.map(|(field, text)| Name::from_field(&field, &Name::cut_to_fit(&text))).transpose()?;
        match fields.keys().next() {
            Some(other) => Err(Error::invalid(&format!("{path}{other:.200}"), "is not a field here")),
            None => Ok(Self { path, email, name }),
        }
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
