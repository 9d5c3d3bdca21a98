//! The item that claims an address, and leads from it to its account.

use serde::{Deserialize, Serialize};

use crate::base::input::{Email, Id};
use crate::base::{Code, Error, Result};
use crate::store::{Condition, ItemId, Snapshot, Write};

pub struct EmailClaim {
    pub(crate) account_id: Id,
    /// In the spelling that it was claimed under.
    pub(crate) email: Email,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Stored {
    account_id: Id,
}

impl EmailClaim {
    /// What `find` and `require_free` need to have been read.
    pub fn reads(email: &Email) -> Vec<ItemId> {
        email.spellings().iter().map(ItemId::email).collect()
    }

    pub(crate) fn find(snapshot: &Snapshot, email: &Email) -> Result<Option<Self>> {
        for email in email.spellings() {
            if let Some(Stored { account_id }) = snapshot.get(&ItemId::email(&email))? {
                return Ok(Some(Self { account_id, email }));
            }
        }
        Ok(None)
    }

    pub fn require_free(snapshot: &Snapshot, email: &Email) -> Result<()> {
        match Self::find(snapshot, email)? {
            Some(_) => {
                Err(Error::new(Code::EmailTaken, format!("An account with the address {email} already exists.")))
            }
            None => Ok(()),
        }
    }

    pub(super) fn creation(email: &Email, account: &Id) -> Result<Write> {
        Ok(Write::put(ItemId::email(&email.afresh()), &Stored { account_id: account.clone() })?
            .only_if(Condition::IS_NEW))
    }
}
