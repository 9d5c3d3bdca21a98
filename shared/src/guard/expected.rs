//! `expectUser`: who the application believes its caller to be, so that nobody else can approve for them.

use serde_json::Value;

use crate::base::input::{Email, ForeignId, Object};
use crate::base::{Error, Result};
use crate::model::Account;

pub(super) enum Expected {
    Id(ForeignId),
    /// At the identity provider.
    Subject(ForeignId),
    Email(Email),
}

impl Expected {
    /// Null is refused. It is what an application sends when it does not know its caller after all.
    pub fn take_from(body: &mut Object) -> Result<Option<Self>> {
        let Some(given) = body.remove("expectUser") else { return Ok(None) };
        let malformed = || Error::invalid("expectUser", "must be an object with one of `id`, `subject` and `email`");
        let (name, value) = given
            .as_object()
            .filter(|given| given.len() == 1)
            .and_then(|given| given.iter().next())
            .ok_or_else(malformed)?;
        let field = format!("expectUser.{name}");
        Ok(Some(match (name.as_str(), value) {
            ("id", id) => Self::Id(ForeignId::from_json(&field, id)?.ok_or_else(malformed)?),
            ("subject", id) => Self::Subject(ForeignId::from_json(&field, id)?.ok_or_else(malformed)?),
            ("email", Value::String(text)) => Self::Email(Email::from_field(&field, text)?),
            _ => return Err(malformed()),
        }))
    }

    pub fn require(&self, account: &Account) -> Result<()> {
        let is_them = match self {
            Self::Id(id) => id.as_str() == account.id.as_str(),
            Self::Subject(id) => account.identity.as_ref().is_some_and(|identity| identity.subject == id.as_str()),
            Self::Email(email) => *email == account.email && !email.is_placeholder(),
        };
        match is_them {
            true => Ok(()),
            false => Err(Error::forbidden("This session is not that of the application's user. Sign in as them.")),
        }
    }
}
