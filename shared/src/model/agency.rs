//! Agencies. Each has one owner, whose account counts it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::account::Account;
use crate::error::{Error, Result};
use crate::input::{Attributes, Id, Name};
use crate::store::{Condition, Index, Key, Snapshot, Write};

pub(crate) const LIST: &str = "AGENCIES";

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Agency {
    pub id: Id,
    pub name: Name,
    pub owner_id: Id,
    pub attributes: Attributes,
}

impl Agency {
    pub fn find(snapshot: &Snapshot, id: &Id) -> Result<Self> {
        snapshot.get(&Key::agency(id))?.ok_or_else(|| Error::not_found("agency", id))
    }

    /// What the API shows of an agency, before the viewer's field rules.
    pub fn view(&self) -> Value {
        json!({"id": self.id, "name": self.name, "ownerId": self.owner_id, "attributes": self.attributes.0})
    }

    pub fn deletion(&self) -> [Write; 2] {
        [Write::delete(Key::agency(&self.id)).only_if(self.same_owner()), self.owner_loses_it()]
    }

    pub fn transfer(&self, new_owner: &Account) -> Result<[Write; 3]> {
        let agency = Write::on(Key::agency(&self.id)).only_if(self.same_owner()).set("ownerId", &new_owner.id);
        Ok([agency.listed_in(Index::Owner, owned_by(&new_owner.id)), self.owner_loses_it(), gains_one(new_owner)?])
    }

    pub(crate) fn creation(&self, owner: &Account) -> Result<[Write; 2]> {
        let agency = Write::put_fresh(Key::agency(&self.id), self)?.listed_in_shard_of(Index::Kind, LIST);
        Ok([agency.listed_in(Index::Owner, owned_by(&owner.id)).ordered_by(self.order()), gains_one(owner)?])
    }

    pub(crate) fn order(&self) -> String {
        let name: String = self.name.as_str().to_lowercase().chars().take(100).collect();
        format!("{name} {}", self.id)
    }

    fn same_owner(&self) -> Condition {
        Condition::equals("ownerId", &self.owner_id)
    }

    fn owner_loses_it(&self) -> Write {
        Write::on(Key::account(&self.owner_id)).only_if(Condition::EXISTS).add("ownedAgencies", -1)
    }
}

pub(crate) fn owned_by(owner: &Id) -> String {
    format!("AGENCIES#{owner}")
}

fn gains_one(owner: &Account) -> Result<Write> {
    owner.require_active_owner()?;
    Ok(owner.unchanged().add("ownedAgencies", 1))
}
