//! Which account a provider's subject is. A link outlives its account, so a deleted subject stays out.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::token::Vouched;
use super::{clerk, without_slash};
use crate::account::{Account, EmailClaim};
use crate::audit::Event;
use crate::error::{Error, Result};
use crate::http::Context;
use crate::input::{Email, Id, tidy};
use crate::policy::Role;
use crate::secret::Digest;
use crate::store::{Condition, Key, Transaction, Write};

/// Someone at a provider.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub(crate) issuer: String,
    pub(crate) subject: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Link {
    pub account_id: Id,
}

impl Identity {
    pub fn new(issuer: &str, subject: &str) -> Result<Self> {
        let issuer = without_slash(tidy(issuer)).to_owned();
        super::secure_url("issuer", &issuer).map_err(|_| Error::invalid("issuer", "must be an https URL"))?;
        match (1..=255).contains(&subject.len()) && !subject.contains(char::is_control) {
            true => Ok(Self { issuer, subject: subject.to_owned() }),
            false => Err(Error::invalid("subject", "must be 1 to 255 bytes of text")),
        }
    }

    pub(crate) fn key(&self) -> Key {
        Key::link(&self.digest())
    }

    /// Holds only while the subject is linked to `from`, or with `None` to nobody.
    pub(crate) fn link(&self, account: &Id, from: Option<&Id>) -> Result<Write> {
        let condition = from.map_or(Condition::IS_NEW, |id| Condition::equals("accountId", id));
        Ok(Write::put(self.key(), &Link { account_id: account.clone() })?.only_if(condition))
    }

    fn digest(&self) -> Digest {
        Digest::of(&json!([self.issuer, self.subject]).to_string())
    }
}

/// The account that a subject without a link would get. It is the same on every request.
pub(crate) fn newcomer(context: &Context, vouched: &Vouched) -> Result<Account> {
    let name = vouched.identity.digest().as_str()[..32].to_owned();
    let email = vouched.email.clone().map_or_else(|| Email::placeholder(&name), Ok)?;
    let mut account = Account::new(email, vouched.name.clone(), Role::user(), context.now);
    account.id = Id::from_field("id", &format!("usr_{name}"))?;
    account.identity = Some(vouched.identity.clone());
    Ok(account)
}

/// Stores a newcomer's account. An address never leads to an account that exists already.
pub(crate) async fn admit(context: &Context, mut account: Account, identity: &Identity) -> Result<()> {
    let services = &context.services;
    if let Some(user) = clerk::user(services, &account).await? {
        user.introduce(&mut account);
    }
    let snapshot = services.store.read([Key::email(&account.email), identity.key()]).await?;
    if snapshot.get::<Link>(&identity.key())?.is_some() {
        // Linked meanwhile, and perhaps to another account.
        return Err(Error::stale());
    }
    // A parallel first request may have claimed the address for this very account.
    if snapshot.get::<EmailClaim>(&Key::email(&account.email))?.is_some_and(|claim| claim.account_id != account.id) {
        return Err(Error::forbidden(
            "An account with your address exists. Ask the operator to run `countersign link`.",
        ));
    }
    let record = context.audit(Event::Other("auth.account.linked")).by(&account.id).on_user(&account.id);
    let details = json!({"issuer": identity.issuer, "subject": identity.subject, "email": account.email});
    Ok(services.commit(Transaction::of(account.creation()?), record.details(details)).await?)
}
