//! Agencies. Each has one owner, whose account counts it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::account::Account;
use super::policy::Grants;
use crate::base::input::{Attributes, Id, Name};
use crate::base::{DAY, Error, Result, Timestamp};
use crate::store::{Condition, Index, ItemId, Snapshot, Write};

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Agency {
    pub id: Id,
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
    pub owner_id: Id,
    pub attributes: Attributes,
    pub renamed: Option<Renaming>,
}

/// An agency has no address to be known by, and anyone who may delete one can rename it first.
#[derive(Clone, Serialize, Deserialize)]
pub struct Renaming {
    #[serde(deserialize_with = "Name::stored")]
    pub(crate) from: Name,
    pub(crate) at: Timestamp,
}

impl Agency {
    pub(crate) const LIST: &'static str = "AGENCIES";

    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Self> {
        snapshot.get(&ItemId::agency(id))?.ok_or_else(|| Error::not_found("agency", id))
    }

    /// What the API shows of an agency to someone with these grants.
    pub fn view(&self, grants: &Grants) -> Value {
        json!({"id": self.id, "name": self.name, "ownerId": self.owner_id, "attributes": grants.visible(&self.attributes)})
    }

    pub fn deletion(&self) -> [Write; 2] {
        [Write::delete(ItemId::agency(&self.id)).only_if(self.same_owner()), self.owner_loses_it()]
    }

    /// What the records of its making and its deletion keep.
    pub fn on_record(&self) -> Value {
        json!({"name": self.name, "ownerId": self.owner_id, "attributes": self.attributes.0})
    }

    pub fn transfer(&self, new_owner: &Account) -> Result<[Write; 3]> {
        let agency = self.unchanged().set("ownerId", &new_owner.id);
        Ok([
            agency.listed_in(Index::Owner, Self::owned_by(&new_owner.id)),
            self.owner_loses_it(),
            gains_one(new_owner)?,
        ])
    }

    pub(crate) fn creation(&self, owner: &Account) -> Result<[Write; 2]> {
        let agency = Write::put_fresh(ItemId::agency(&self.id), self)?.listed_in_shard_of(Index::Kind, Self::LIST);
        Ok([agency.listed_in(Index::Owner, Self::owned_by(&owner.id)).ordered_by(self.order()), gains_one(owner)?])
    }

    /// For the write that has just given it its name. Renaming it again within a month does not hide the first name.
    pub(crate) fn noting_rename(&self, write: Write, from: Name, now: Timestamp) -> Result<Write> {
        if from == self.name {
            return Ok(write);
        }
        let recent = self.renamed.as_ref().filter(|earlier| now < earlier.at.plus(30 * DAY));
        write.set_record("renamed", &Renaming { from: recent.map_or(from, |earlier| earlier.from.clone()), at: now })
    }

    /// Holds only while its owner is the one that was read.
    pub(crate) fn unchanged(&self) -> Write {
        Write::on(ItemId::agency(&self.id)).only_if(self.same_owner())
    }

    pub(crate) fn owned_by(owner: &Id) -> String {
        format!("AGENCIES#{owner}")
    }

    pub(crate) fn order(&self) -> String {
        let name: String = self.name.as_str().to_lowercase().chars().take(100).collect();
        format!("{name} {}", self.id)
    }

    fn same_owner(&self) -> Condition {
        Condition::equals("ownerId", &self.owner_id)
    }

    fn owner_loses_it(&self) -> Write {
        Write::on(ItemId::account(&self.owner_id)).only_if(Condition::EXISTS).add("ownedAgencies", -1)
    }
}

fn gains_one(owner: &Account) -> Result<Write> {
    owner.require_active_owner()?;
    Ok(owner.unchanged().add("ownedAgencies", 1))
}
