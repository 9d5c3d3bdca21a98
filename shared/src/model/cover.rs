//! Which rules hold for an intent. No action's code takes part in this.
//!
//! The rule for `update_settings` covers more than its own action. Otherwise one person could remove an approver, or
//! make an asker and vote for them. An admin action on a user that is not named here is covered wherever it could be.

use super::account::{Account, Status};
use super::description::{Definition, Wording};
use super::intent::Intent;
use super::policy::Policy;
use super::settings::{Rule, Ruling, Settings};
use crate::base::Result;
use crate::store::{ItemId, Snapshot};

pub(crate) struct Cover<'a> {
    pub settings: &'a Settings,
    pub policy: &'a Policy,
    pub built_in: &'a [Definition],
    /// It holds the accounts that the intent acts on.
    pub snapshot: &'a Snapshot,
}

impl Cover<'_> {
    /// Each must be met.
    pub fn rulings(&self, wording: &Wording, intent: &Intent) -> Result<Vec<Ruling>> {
        let own = self.settings.ruling_on(&intent.action, &intent.params);
        match wording {
            Wording::Custom(_) => Ok(Vec::from_iter(own)),
            // What people do to their own account is nobody else's to decide.
            Wording::BuiltIn(Definition { permission: None, .. }) => Ok(Vec::new()),
            Wording::BuiltIn(definition) => {
                let guarding = self.settings.ruling(Rule::GUARDING).filter(|guarding| Some(guarding) != own.as_ref());
                let is_covered = guarding.is_some() && self.is_covered(definition, intent)?;
                Ok(own.into_iter().chain(guarding.filter(|_| is_covered)).collect())
            }
        }
    }

    /// The approvers whom this intent would stop, of which the others must hear.
    pub fn approvers_stopped(&self, wording: &Wording, intent: &Intent) -> Result<Vec<Account>> {
        if !matches!(wording, Wording::BuiltIn(_)) || !stops(intent) || self.settings.rules().is_empty() {
            return Ok(Vec::new());
        }
        let is_approver = |user: &Account| user.status == Status::Active && self.settings.is_approver(&user.id);
        Ok(self.users(intent)?.into_iter().filter(is_approver).collect())
    }

    fn is_covered(&self, definition: &Definition, intent: &Intent) -> Result<bool> {
        if definition.target_type != "user" {
            return Ok(matches!(definition.target_type, "settings" | "key"));
        }
        // A stolen approver must be stopped at once.
        if stops(intent) {
            return Ok(false);
        }
        let users = self.users(intent)?;
        let permissions = |role: &str| &self.policy.grants(role).permissions;
        let role = intent.params.get("role").and_then(|role| role.as_str());
        let makes_an_asker = match (intent.action.as_str(), role) {
            ("change_role", Some(role)) => {
                self.may_ask(role)
                    && users.iter().any(|user| !permissions(role).is_subset(permissions(user.role.as_str())))
            }
            // An application's user comes back active with its next call.
            ("delete_user", _) => {
                self.settings.rules().contains_key("set_user_status")
                    && users.iter().any(|user| user.app.is_some() && user.status != Status::Active)
            }
            _ => users.iter().map(|user| user.role.as_str()).chain(role).any(|role| self.may_ask(role)),
        };
        Ok(makes_an_asker || users.iter().any(|user| self.settings.is_approver(&user.id)))
    }

    /// Whoever may act on users may ask to act on an approver, which is ruled too.
    fn may_ask(&self, role: &str) -> bool {
        let is_ruled = |name: &str| self.settings.rules().contains_key(name);
        let holds = |permission: &str| self.policy.allows(role, permission);
        let mut built_in = self.built_in.iter().filter(|action| is_ruled(action.name) || action.target_type == "user");
        let mut custom = self.settings.custom_actions.iter().filter(|(name, _)| is_ruled(name.as_str()));
        built_in.any(|action| action.permission.is_some_and(holds))
            || custom.any(|(_, action)| action.permission.as_deref().is_none_or(holds))
    }

    fn users(&self, intent: &Intent) -> Result<Vec<Account>> {
        intent.targets().iter().filter_map(|id| self.snapshot.get(&ItemId::account(id)).transpose()).collect()
    }
}

fn stops(intent: &Intent) -> bool {
    let says = |param: &str, value: &str| intent.params.get(param).is_some_and(|given| given == value);
    match intent.action.as_str() {
        "set_user_status" => says("status", "deactivated"),
        "critical_action" => says("type", "suspend_account"),
        _ => false,
    }
}
