//! Who asks for approvals with a key, and the users that it vouches for.

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::Digest;
use crate::base::input::{ForeignId, Id, Name};

/// Stands for every key of one name, in any letter case. It is part of each key's text, so that what a key asks about
/// can be read in the same round trip as the key.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Asker(String);

/// Who an account is in an application.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AppUser {
    /// The application's.
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
    pub user_id: ForeignId,
}

impl Asker {
    const LENGTH: usize = 16;

    pub fn named(name: &Name) -> Self {
        Self(Digest::of(&name.as_str().to_lowercase()).as_str()[..Self::LENGTH].to_owned())
    }

    /// As a key's text claims it. Only finding that key makes the claim true.
    pub(super) fn claimed(text: &str) -> Option<Self> {
        (text.len() == Self::LENGTH).then(|| Self(text.to_owned()))
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    /// What stands for a robot where a person has an account's id.
    pub(crate) fn robot_id(&self) -> Id {
        Id::derived("rbt", &Digest::of(&self.0))
    }

    /// The id that this user's account has, or will have.
    pub fn account_id(&self, user: &ForeignId) -> Id {
        Id::derived("usr", &Digest::of(&json!(["app", self.0, user]).to_string()))
    }
}
