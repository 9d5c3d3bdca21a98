//! A change of settings, and the range of each.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::account::{Account, Status};
use super::description::Definition;
use super::policy::Policy;
use super::settings::{CustomAction, Rule, Settings};
use crate::base::input::{Id, within};
use crate::base::{Error, Result};
use crate::store::{ItemId, Snapshot, Write};

const TOKEN_SECONDS: std::ops::RangeInclusive<u32> = 30..=300;
/// Every guarded request reads the settings, so they are kept small.
const MAX_CUSTOM_ACTIONS: usize = 100;
/// Of all rules together, so that one transaction can check them all, or mail them all.
const MAX_APPROVERS: usize = 50;

/// A field that is left out keeps its value. A map that is given replaces the old one whole.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SettingsChange {
    require_reauth_change_password: Option<bool>,
    require_reauth_change_email: Option<bool>,
    require_reauth_delete_account: Option<bool>,
    require_reauth_critical_action: Option<bool>,
    otp_ttl_seconds: Option<u32>,
    otp_max_attempts: Option<usize>,
    reauth_ttl_seconds: Option<u32>,
    #[serde(default, deserialize_with = "crate::base::input::optional_unique_keys")]
    reauth_ttl_by_action: Option<BTreeMap<Id, u32>>,
    allow_email_confirmation: Option<bool>,
    require_bound_tokens: Option<bool>,
    require_factor_at_sign_in: Option<bool>,
    require_factor_for_admins: Option<bool>,
    #[serde(default, deserialize_with = "crate::base::input::optional_unique_keys")]
    custom_actions: Option<BTreeMap<Id, CustomAction>>,
    #[serde(default, deserialize_with = "crate::base::input::optional_unique_keys")]
    approval_rules: Option<BTreeMap<Id, Rule>>,
}

impl SettingsChange {
    /// What `approvers_stand` needs to have been read.
    pub fn reads(&self) -> Vec<ItemId> {
        let approvers = BTreeSet::from_iter(self.rules().flat_map(|(_, rule)| &rule.approvers));
        approvers.into_iter().take(MAX_APPROVERS).map(ItemId::account).collect()
    }

    /// Refuses an approver who could not vote. A rule that stays as it is may keep one, or nothing else could be
    /// changed while they are deactivated.
    pub fn approvers_stand(&self, current: &Settings, snapshot: &Snapshot) -> Result<Vec<Write>> {
        let changed = self.rules().filter(|(action, rule)| current.rules().get(action.as_str()) != Some(rule));
        let named = changed.flat_map(|(action, rule)| rule.approvers.iter().map(move |id| (action, id)));
        let stands = |(action, id): (&Id, &Id)| {
            let problem = match snapshot.get::<Account>(&ItemId::account(id))? {
                Some(account) if account.can_vote() => return Ok(account.unchanged()),
                None => "which is no account's id",
                Some(account) if account.app.is_some() => "who is an application's user",
                Some(account) if account.status != Status::Active => "who is not active",
                Some(_) => "who has neither a passkey nor an authenticator app",
            };
            Err(Error::invalid(&format!("approvalRules.{action}.approvers"), format!("names {id}, {problem}")))
        };
        named.map(stands).collect()
    }

    pub fn applied_to(&self, current: &Settings, policy: &Policy, built_in: &[Definition]) -> Result<Settings> {
        let (mut merged, given) = (json!(current), json!(self));
        let given: Vec<_> = given.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).collect();
        if given.is_empty() {
            return Err(Error::invalid("otpTtlSeconds", "or another setting is required"));
        }
        for (name, value) in given.into_iter().filter(|(name, _)| *name != "approvalRules") {
            merged[name] = Value::clone(value);
        }
        let mut settings: Settings = serde_json::from_value(merged).map_err(Error::internal)?;
        // Left behind, the life of a removed action would have these settings refused when a form sends them back.
        for removed in current.custom_actions.keys().filter(|name| !settings.custom_actions.contains_key(name)) {
            settings.reauth_ttl_by_action.remove(removed.as_str());
        }
        if self.approval_rules.is_some() {
            settings =
                settings.with_rules(self.rules().map(|(action, rule)| (action.to_string(), rule.clone())).collect());
        }
        self.check(current, &settings, policy, built_in)?;
        check_rules(&settings, built_in).map(|()| settings)
    }

    fn rules(&self) -> impl Iterator<Item = (&Id, &Rule)> {
        self.approval_rules.iter().flatten()
    }

    fn check(&self, current: &Settings, result: &Settings, policy: &Policy, built_in: &[Definition]) -> Result<()> {
        // A code must not outlive the 15 minutes in which guesses at it are counted.
        within("otpTtlSeconds", self.otp_ttl_seconds, 30..=900)?;
        within("otpMaxAttempts", self.otp_max_attempts, 1..=5)?;
        within("reauthTtlSeconds", self.reauth_ttl_seconds, TOKEN_SECONDS)?;
        let is_built_in = |name: &Id| built_in.iter().any(|action| action.name == name.as_str());
        for (name, seconds) in self.reauth_ttl_by_action.iter().flatten() {
            let field = format!("reauthTtlByAction.{name}");
            within(&field, Some(*seconds), TOKEN_SECONDS)?;
            if !is_built_in(name) && !result.custom_actions.contains_key(name) {
                return Err(Error::invalid(&field, "is neither a built-in action nor one of `customActions`"));
            }
        }
        if result.custom_actions.len() > MAX_CUSTOM_ACTIONS {
            return Err(Error::invalid("customActions", format!("may hold at most {MAX_CUSTOM_ACTIONS} actions")));
        }
        for (name, action) in self.custom_actions.iter().flatten() {
            let field = format!("customActions.{name}");
            // A release may have added a built-in action under a name that the adopter was using already.
            if is_built_in(name) && !current.custom_actions.contains_key(name) {
                return Err(Error::invalid(&field, "is a built-in action; choose another name"));
            }
            action.check(&field, policy)?;
        }
        Ok(())
    }
}

/// Also those that stay, because a custom action cannot be removed from under its rule.
fn check_rules(settings: &Settings, built_in: &[Definition]) -> Result<()> {
    for (action, rule) in settings.rules() {
        let field = format!("approvalRules.{action}");
        let is_of_admins = built_in.iter().any(|known| known.name == action && known.permission.is_some());
        if !is_of_admins && !settings.custom_actions.keys().any(|name| name.as_str() == action) {
            return Err(Error::invalid(&field, "is neither an admin action nor one of `customActions`"));
        }
        if is_of_admins && rule.when.is_some() {
            return Err(Error::invalid(&format!("{field}.when"), "is only for custom actions"));
        }
        rule.check(&field)?;
    }
    if !settings.rules().is_empty() && !settings.rules().contains_key(Rule::GUARDING) {
        let problem = "needs a rule for `update_settings` too, or one super admin could remove the others";
        return Err(Error::invalid("approvalRules", problem));
    }
    match settings.approvers().len() <= MAX_APPROVERS {
        true => Ok(()),
        false => Err(Error::invalid("approvalRules", format!("may name at most {MAX_APPROVERS} approvers in all"))),
    }
}
