//! Who may see a request, and who may vote on it.

use serde_json::{Value, json};

use super::record::{ApprovalRequest, RequestStatus};
use crate::base::Result;
use crate::base::input::Email;
use crate::model::account::Account;
use crate::model::policy::Grants;
use crate::store::Snapshot;

impl ApprovalRequest {
    pub fn is_asked_by(&self, account: &Account) -> bool {
        self.requester.id() == account.id
    }

    /// To its asker, and once it has reached them, to the approvers from whom it need not be kept.
    pub fn is_shown_to(&self, account: &Account, grants: &Grants) -> bool {
        self.is_asked_by(account) || self.sitting().is_some() && self.why_kept_from(account, grants).is_none()
    }

    /// For someone to whom it `is_shown_to`. `snapshot` must hold the request's `reads`.
    pub fn view_for(&self, account: &Account, grants: &Grants, snapshot: &Snapshot) -> Result<Value> {
        if self.is_asked_by(account) {
            return Ok(if account.app.is_some() { self.view_for_its_user() } else { self.view() });
        }
        let is_due = self.status == RequestStatus::Pending && !self.voters().contains(&&account.id);
        Ok(self.view_for_voter(is_due && self.objection_to(account, grants, snapshot)?.is_none()))
    }

    /// Why this person has no vote. `snapshot` must hold the request's `reads`.
    pub fn objection_to(
        &self,
        account: &Account,
        grants: &Grants,
        snapshot: &Snapshot,
    ) -> Result<Option<&'static str>> {
        let objections = [
            (self.is_asked_by(account), "Nobody votes on their own request."),
            (
                self.requester.address() == Some(&account.email),
                "Nobody votes on a request whose asker has their address.",
            ),
            (
                self.keys(snapshot)?.has_key_made_by(&account.id),
                "Nobody votes on a request whose asker has a key that they made.",
            ),
        ];
        let was_left_out =
            self.panel.iter().flat_map(|panel| &panel.left_out).any(|approver| approver.id == account.id);
        let earlier = was_left_out.then_some("You had no vote on this request when it was made.");
        Ok(first(objections).or_else(|| self.why_kept_from(account, grants)).or(earlier))
    }

    /// Being named in a rule is the right to read a built-in action's details. The field rules hold even so.
    fn why_kept_from(&self, account: &Account, grants: &Grants) -> Option<&'static str> {
        let Some(panel) = self.panel.as_ref().filter(|panel| panel.names(&account.id)) else {
            return Some("You are not an approver of this request.");
        };
        let hides = panel.is_custom() && grants.first_hidden(&json!(self.params.0)).is_some();
        first([
            (self.acts_on(account, panel.is_custom()), "Nobody votes on a request that acts on them."),
            (hides, "This request has a detail that your role may not read."),
        ])
    }

    /// A built-in action's other params are the asker's own words, by which they must not choose who is left out.
    fn acts_on(&self, account: &Account, is_custom: bool) -> bool {
        let counts = |name: &str| is_custom || name.ends_with("Id") || name.ends_with("Ids");
        let mut params = self.params.0.iter().filter(|(name, _)| counts(name)).map(|(_, value)| value);
        names(&json!(self.target), account) || params.any(|value| names(value, account))
    }
}

/// At any depth. An application knows a person by their address or by their id at its provider.
fn names(value: &Value, account: &Account) -> bool {
    match value {
        Value::String(text) => {
            text == account.id.as_str()
                || account.identity.as_ref().is_some_and(|identity| identity.subject == *text)
                || text.contains('@') && Email::parse(text).is_ok_and(|email| email == account.email)
        }
        Value::Array(values) => values.iter().any(|value| names(value, account)),
        Value::Object(fields) => fields.values().any(|value| names(value, account)),
        Value::Null | Value::Bool(_) | Value::Number(_) => false,
    }
}

fn first<const N: usize>(objections: [(bool, &'static str); N]) -> Option<&'static str> {
    objections.into_iter().find_map(|(applies, objection)| applies.then_some(objection))
}
