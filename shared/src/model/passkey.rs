//! A passkey that an account holds.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use webauthn_rs::prelude::Passkey;

use super::as_json;
use super::method::Method;
use crate::base::Timestamp;
use crate::base::input::{Id, Name};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct StoredPasskey {
    pub id: Id,
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
    pub created_at: Timestamp,
    /// Set if an approver added it on a weaker proof.
    pub votes_from: Option<Timestamp>,
    #[serde(with = "as_json")]
    pub key: Passkey,
}

impl StoredPasskey {
    pub fn view(&self) -> Value {
        Method::Passkey.view_of_factor(&self.id, self.name.as_str(), self.created_at, self.votes_from)
    }
}
