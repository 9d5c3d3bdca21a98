//! Which account a provider's subject is. A link outlives its account, so a deleted subject stays out.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::input::Id;
use crate::base::{Digest, Error, Result, secure_url, tidy, without_slash};
use crate::store::{Condition, ItemId, Write};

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
        secure_url("issuer", &issuer).map_err(|_| Error::invalid("issuer", "must be an https URL"))?;
        match (1..=255).contains(&subject.len()) && !subject.contains(char::is_control) {
            true => Ok(Self { issuer, subject: subject.to_owned() }),
            false => Err(Error::invalid("subject", "must be 1 to 255 bytes of text")),
        }
    }

    pub(crate) fn item_id(&self) -> ItemId {
        ItemId::link(&self.digest())
    }

    /// Holds only while the subject is linked to `from`, or with `None` to nobody.
    pub(crate) fn link(&self, account: &Id, from: Option<&Id>) -> Result<Write> {
        let condition = from.map_or(Condition::IS_NEW, |id| Condition::equals("accountId", id));
        Ok(Write::put(self.item_id(), &Link { account_id: account.clone() })?.only_if(condition))
    }

    pub(crate) fn digest(&self) -> Digest {
        Digest::of(&json!([self.issuer, self.subject]).to_string())
    }
}
