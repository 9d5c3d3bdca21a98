//! The ways in which a person can prove who they are.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::Timestamp;
use crate::base::input::Id;

/// Best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    Passkey,
    Totp,
    RecoveryCode,
    Password,
    EmailCode,
    /// Typing one's own address. It stops slips, not someone who holds the session.
    EmailConfirmation,
}

impl Method {
    /// A vote takes something that the person holds, and that no mailbox or admin can replace at once.
    pub(crate) fn can_vote(self) -> bool {
        match self {
            Self::Passkey | Self::Totp => true,
            Self::RecoveryCode | Self::Password | Self::EmailCode | Self::EmailConfirmation => false,
        }
    }

    /// What the API shows of a factor of this type.
    pub(super) fn view_of_factor(self, id: &Id, name: &str, added: Timestamp, votes_from: Option<Timestamp>) -> Value {
        let mut view = json!({"id": id, "type": self, "name": name, "createdAt": added.to_string()});
        if let Some(time) = votes_from {
            view["votesFrom"] = json!(time.to_string());
        }
        view
    }
}
