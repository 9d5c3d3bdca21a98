//! A change of settings, and the range of each.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::values::{CustomAction, Settings};
use crate::base::input::{Id, within};
use crate::base::{Error, Result, is_blank};
use crate::model::policy::Policy;

const TOKEN_SECONDS: std::ops::RangeInclusive<u32> = 30..=300;
/// Every guarded request reads the settings, so they are kept small.
const MAX_CUSTOM_ACTIONS: usize = 100;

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
    reauth_ttl_by_action: Option<BTreeMap<Id, u32>>,
    allow_email_confirmation: Option<bool>,
    require_bound_tokens: Option<bool>,
    custom_actions: Option<BTreeMap<Id, CustomAction>>,
}

impl SettingsChange {
    pub fn applied_to(&self, current: &Settings, policy: &Policy, built_in: &[&str]) -> Result<Settings> {
        let (mut merged, given) = (json!(current), json!(self));
        let given: Vec<_> = given.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null()).collect();
        if given.is_empty() {
            return Err(Error::invalid("otpTtlSeconds", "or another setting is required"));
        }
        for (name, value) in given {
            merged[name] = Value::clone(value);
        }
        let mut settings: Settings = serde_json::from_value(merged).map_err(Error::internal)?;
        // Left behind, the life of a removed action would have these settings refused when a form sends them back.
        for removed in current.custom_actions.keys().filter(|name| !settings.custom_actions.contains_key(name)) {
            settings.reauth_ttl_by_action.remove(removed.as_str());
        }
        self.check(current, &settings, policy, built_in).map(|()| settings)
    }

    fn check(&self, current: &Settings, result: &Settings, policy: &Policy, built_in: &[&str]) -> Result<()> {
        // A code must not outlive the 15 minutes in which guesses at it are counted.
        within("otpTtlSeconds", self.otp_ttl_seconds, 30..=900)?;
        within("otpMaxAttempts", self.otp_max_attempts, 1..=5)?;
        within("reauthTtlSeconds", self.reauth_ttl_seconds, TOKEN_SECONDS)?;
        let is_built_in = |name: &Id| built_in.contains(&name.as_str());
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
            let refused =
                |part: &str, problem: &str| Err(Error::invalid(&format!("customActions.{name}{part}"), problem));
            // A release may have added a built-in action under a name that the adopter was using already.
            if is_built_in(name) && !current.custom_actions.contains_key(name) {
                return refused("", "is a built-in action; choose another name");
            }
            if action.permission.as_ref().is_some_and(|permission| !policy.has_permission(permission)) {
                return refused(".permission", "is held by no role of the policy");
            }
            if is_blank(&action.summary) || action.summary.trim().chars().count() > 300 {
                return refused(".summary", "must be 1 to 300 characters long");
            }
            for (param, label) in action.labels.iter().flatten() {
                if !(1..=128).contains(&param.len()) {
                    return refused(".labels", "must be keyed by params' names, of 1 to 128 bytes");
                }
                if is_blank(label) || label.chars().count() > 100 {
                    return refused(&format!(".labels.{param}"), "must be 1 to 100 characters long");
                }
            }
        }
        Ok(())
    }
}
