//! The lists of accounts by role and by status.

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::policy::Role;
use crate::base::Result;
use crate::base::input::one_of;
use crate::store::{Index, Listing, Write};

pub(super) const ALL: &str = "USERS";

/// A status, in which those who are only invited stand apart from the other active ones.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shelf {
    Active,
    Invited,
    Deactivated,
    Suspended,
}

impl Shelf {
    pub fn from_field(field: &str, text: &str) -> Result<Self> {
        one_of(field, text, "active, invited, deactivated or suspended")
    }

    /// What a filter for it finds. Someone who is invited is active too.
    pub(crate) fn covers(self) -> Vec<Self> {
        if self == Self::Active { vec![self, Self::Invited] } else { vec![self] }
    }

    /// For the write that brings an account here.
    pub(crate) fn taking(self, write: Write) -> Write {
        write.listed_in_shard_of(Index::Target, &self.list())
    }

    /// By address, from the list that is likely to hold the fewest others. Nearly everyone is a `user`.
    pub(crate) fn listing(role: Option<&Role>, shelf: Option<Self>) -> Listing {
        let none = Listing::named("users");
        match (role.filter(|&role| shelf.is_none() || *role != Role::user()), shelf) {
            (Some(role), _) => none.with_shards_of(Index::Owner, &of_role(role)),
            (None, Some(shelf)) => {
                shelf.covers().into_iter().fold(none, |all, shelf| all.with_shards_of(Index::Target, &shelf.list()))
            }
            (None, None) => none.with_shards_of(Index::Kind, ALL),
        }
    }

    pub(super) fn list(self) -> String {
        format!("{ALL}#{}", json!(self).as_str().unwrap_or_default())
    }
}

pub(super) fn of_role(role: &Role) -> String {
    format!("{ALL}#role#{role}")
}
