//! The approvers of one request, and the count of their votes.

use serde::{Deserialize, Serialize};

use crate::base::input::{Email, Id, Name};
use crate::base::{Digest, Timestamp};
use crate::model::account::Account;
use crate::model::as_json;
use crate::model::description::Description;
use crate::model::method::Method;
use crate::model::settings::Ruling;
use crate::store::Attempt;

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Panel {
    /// The action's own rule, the one that guards the rules, or both. Each must be met.
    pub rulings: Vec<Ruling>,
    /// Those who could vote when it was made, and are mailed.
    pub asked: Vec<Approver>,
    /// Those who had no vote when it was made. They get none by changing their address or their role.
    pub left_out: Vec<Approver>,
    /// Its asker may not read users, and so learns only the approvers' names.
    pub hides_addresses: bool,
    /// What the action's target is. Only a custom action's params are subject to the field rules.
    pub target_type: String,
    /// The digest of what the description took from the table.
    pub basis: Digest,
    /// For an asker whose role may not read all of the description.
    #[serde(with = "as_json")]
    pub for_asker: Option<Description>,
    /// What stands for it in the count of its asker's open requests.
    pub place: Attempt,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Approver {
    pub id: Id,
    pub email: Email,
    #[serde(deserialize_with = "Name::stored")]
    pub name: Name,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Vote {
    pub by: Approver,
    pub side: Side,
    pub method: Method,
    pub token_id: String,
    /// The voter's. The vote is void under any other.
    pub security_epoch: u64,
    pub at: Timestamp,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Side {
    For,
    Against,
}

impl Approver {
    pub fn of(account: &Account) -> Self {
        Self { id: account.id.clone(), email: account.email.clone(), name: account.name.clone() }
    }
}

impl Panel {
    pub fn is_custom(&self) -> bool {
        self.target_type == "custom"
    }

    pub fn names(&self, account: &Id) -> bool {
        self.rulings.iter().any(|ruling| ruling.approvers.contains(account))
    }

    /// How long the approvers have.
    pub fn seconds(&self) -> i64 {
        self.rulings.iter().map(|ruling| ruling.seconds).min().unwrap_or_default()
    }

    /// The first rule that these people's votes do not meet.
    pub fn first_unmet(&self, voters: &[&Id]) -> Option<&Ruling> {
        self.rulings.iter().find(|ruling| lacking(ruling, voters) > 0)
    }

    /// The fewest further votes that would meet every rule. Someone who is named in both counts for both.
    pub fn votes_lacking(&self, voters: &[&Id]) -> usize {
        let each = self.rulings.iter().map(|ruling| lacking(ruling, voters));
        let is_in_all = |id: &&Id| self.rulings.iter().all(|ruling| ruling.approvers.contains(*id));
        let in_all = self.asked.iter().map(|approver| &approver.id).filter(|id| !voters.contains(id)).filter(is_in_all);
        each.clone().max().unwrap_or_default().max(each.sum::<usize>().saturating_sub(in_all.count()))
    }
}

fn lacking(ruling: &Ruling, voters: &[&Id]) -> usize {
    ruling.required.saturating_sub(ruling.approvers.iter().filter(|id| voters.contains(id)).count())
}
