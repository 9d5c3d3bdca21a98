//! The settings as they are stored, and their defaults.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::period::FactorPeriod;
use super::rule::{Rule, Ruling};
use crate::base::input::FieldNames;
use crate::base::input::{Id, Object};
use crate::base::{Error, Result, is_blank};
use crate::model::account::Account;
use crate::model::policy::Policy;
use crate::store::{Condition, ItemId, Snapshot, Write};

const MAX_LISTED_PARAMS: usize = 50;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub require_reauth_change_password: bool,
    pub require_reauth_change_email: bool,
    pub require_reauth_delete_account: bool,
    pub require_reauth_critical_action: bool,
    pub otp_ttl_seconds: u32,
    pub otp_max_attempts: usize,
    pub reauth_ttl_seconds: u32,
    pub reauth_ttl_by_action: BTreeMap<String, u32>,
    pub allow_email_confirmation: bool,
    pub require_bound_tokens: bool,
    pub require_factor_at_sign_in: bool,
    pub require_factor_for_admins: bool,
    pub custom_actions: BTreeMap<Id, CustomAction>,
    approval_rules: BTreeMap<String, Rule>,
    /// The switch of the `reauthentication` mail.
    pub email_codes_active: bool,
    /// The optional parts of each custom action, which are here only in the stored item. A function that
    /// was built on the first release refuses settings with anything new inside `custom_actions`.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    custom_action_wording: BTreeMap<Id, StoredWording>,
    /// The custom actions that have a rule, likewise. Such a function knows no rules, so it must not find them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    ruled_actions: BTreeMap<Id, CustomAction>,
    /// For each rule, the `version` that last changed it.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    rule_revisions: BTreeMap<String, u64>,
    /// `None` until someone has switched `require_factor_at_sign_in` on or off.
    factor_period: Option<FactorPeriod>,
    version: u64,
}

/// One of the adopter's own actions.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CustomAction {
    /// `null` admits anyone who is signed in. It cannot be left out, so that nobody does that by accident.
    #[serde(deserialize_with = "Option::deserialize")]
    pub permission: Option<String>,
    pub summary: String,
    /// What the person is shown in place of a param's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labels: Option<BTreeMap<String, String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub destructive: Option<bool>,
    /// The params that are secrets, besides those whose names plainly say so.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub secrets: Option<Vec<String>>,
    /// The params that are no secrets, although their names suggest it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shown: Option<Vec<String>>,
}

impl CustomAction {
    /// `field` is where the caller gave it.
    pub(crate) fn check(&self, field: &str, policy: &Policy) -> Result<()> {
        let refused = |part: &str, problem: &str| Err(Error::invalid(&format!("{field}.{part}"), problem));
        if self.permission.as_ref().is_some_and(|permission| !policy.has_permission(permission)) {
            return refused("permission", "is held by no role of the policy");
        }
        if is_blank(&self.summary) || self.summary.trim().chars().count() > 300 {
            return refused("summary", "must be 1 to 300 characters long");
        }
        for (param, label) in self.labels.iter().flatten() {
            if !(1..=128).contains(&param.len()) {
                return refused("labels", "must be keyed by params' names, of 1 to 128 bytes");
            }
            if is_blank(label) || label.chars().count() > 100 {
                return refused(&format!("labels.{param}"), "must be 1 to 100 characters long");
            }
        }
        for (part, names) in [("secrets", &self.secrets), ("shown", &self.shown)] {
            let mut names = names.iter().flatten();
            if names.clone().count() > MAX_LISTED_PARAMS || names.any(|name| !(1..=128).contains(&name.len())) {
                return refused(part, &format!("must be up to {MAX_LISTED_PARAMS} names of params, of 1 to 128 bytes"));
            }
        }
        let secrets = FieldNames::from_iter(self.secrets.iter().flatten());
        match self.shown.iter().flatten().find(|name| secrets.contains(name)) {
            Some(name) => refused("shown", &format!("has {name}, which is in `secrets` too")),
            None => Ok(()),
        }
    }
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct StoredWording {
    labels: Option<BTreeMap<String, String>>,
    destructive: Option<bool>,
    secrets: Option<Vec<String>>,
    shown: Option<Vec<String>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            require_reauth_change_password: true,
            require_reauth_change_email: true,
            require_reauth_delete_account: true,
            require_reauth_critical_action: true,
            otp_ttl_seconds: 300,
            otp_max_attempts: 5,
            reauth_ttl_seconds: 300,
            reauth_ttl_by_action: BTreeMap::new(),
            allow_email_confirmation: false,
            require_bound_tokens: false,
            require_factor_at_sign_in: true,
            require_factor_for_admins: false,
            custom_actions: BTreeMap::new(),
            approval_rules: BTreeMap::new(),
            email_codes_active: true,
            custom_action_wording: BTreeMap::new(),
            ruled_actions: BTreeMap::new(),
            rule_revisions: BTreeMap::new(),
            factor_period: None,
            version: 0,
        }
    }
}

impl Settings {
    pub fn of(snapshot: &Snapshot) -> Result<Self> {
        snapshot.get_or_default(&ItemId::settings()).map(Self::unpacked)
    }

    /// For the item as it was decoded.
    pub(crate) fn unpacked(mut self) -> Self {
        self.custom_actions.append(&mut self.ruled_actions);
        for (name, stored) in std::mem::take(&mut self.custom_action_wording) {
            if let Some(action) = self.custom_actions.get_mut(&name) {
                let StoredWording { labels, destructive, secrets, shown } = stored;
                *action = CustomAction { labels, destructive, secrets, shown, ..action.clone() };
            }
        }
        // Settings from before the factor was required by default hold `false` although nobody chose that.
        self.require_factor_at_sign_in |= self.factor_period.is_none();
        self
    }

    pub fn view(&self) -> Value {
        let mut view = json!(self);
        if let Some(fields) = view.as_object_mut() {
            fields.retain(|name, _| {
                !matches!(name.as_str(), "version" | "emailCodesActive" | "ruleRevisions" | "factorPeriod")
            });
        }
        view
    }

    /// Stores these settings, unless someone else has changed them since they were read.
    pub fn save(&self) -> Result<Write> {
        let mut next = Self { version: self.version + 1, ..self.clone() };
        for (name, action) in &mut next.custom_actions {
            let stored = StoredWording {
                labels: action.labels.take(),
                destructive: action.destructive.take(),
                secrets: action.secrets.take(),
                shown: action.shown.take(),
            };
            if stored != StoredWording::default() {
                next.custom_action_wording.insert(name.clone(), stored);
            }
        }
        let is_ruled = |(name, _): &(Id, _)| self.approval_rules.contains_key(name.as_str());
        (next.ruled_actions, next.custom_actions) =
            std::mem::take(&mut next.custom_actions).into_iter().partition(is_ruled);
        Ok(Write::put(ItemId::settings(), &next)?.only_if(Condition::version(self.version)))
    }

    /// Holds only while they are as they were read.
    pub(crate) fn unchanged(&self) -> Write {
        Write::on(ItemId::settings()).only_if(Condition::version(self.version))
    }

    pub fn rules(&self) -> &BTreeMap<String, Rule> {
        &self.approval_rules
    }

    /// To be saved next.
    pub(crate) fn with_rules(mut self, rules: BTreeMap<String, Rule>) -> Self {
        let revision = |(action, rule): (&String, &Rule)| {
            let kept = self.rule_revisions.get(action).filter(|_| self.approval_rules.get(action) == Some(rule));
            (action.clone(), kept.copied().unwrap_or(self.version + 1))
        };
        self.rule_revisions = rules.iter().map(revision).collect();
        Self { approval_rules: rules, ..self }
    }

    /// To be saved next, in place of `earlier`, by a call in this session.
    pub(crate) fn succeeding(mut self, earlier: &Self, session: &Id) -> Self {
        if self.require_factor_at_sign_in != earlier.require_factor_at_sign_in {
            let period = earlier.factor_period();
            self.factor_period = Some(if self.require_factor_at_sign_in { period.next(session) } else { period });
        }
        self
    }

    pub(crate) fn factor_period(&self) -> FactorPeriod {
        self.factor_period.clone().unwrap_or_default()
    }

    /// The last period that asks no factor of a session that begins now. One that is under way does.
    pub(crate) fn last_period_over(&self) -> u64 {
        self.factor_period().number().saturating_sub(self.require_factor_at_sign_in.into())
    }

    /// The action's own rule, whatever its `when`.
    pub(crate) fn ruling(&self, action: &str) -> Option<Ruling> {
        let revision = self.rule_revisions.get(action).copied().unwrap_or_default();
        Some(self.approval_rules.get(action)?.ruling(action, revision))
    }

    /// The action's own rule, unless its `when` lets these params pass.
    pub(crate) fn ruling_on(&self, action: &str, params: &Object) -> Option<Ruling> {
        self.ruling(action).filter(|_| self.approval_rules.get(action).is_some_and(|rule| rule.holds_for(params)))
    }

    /// Those of every rule.
    pub(crate) fn approvers(&self) -> BTreeSet<&Id> {
        self.approval_rules.values().flat_map(|rule| &rule.approvers).collect()
    }

    pub(crate) fn is_approver(&self, account: &Id) -> bool {
        self.approval_rules.values().any(|rule| rule.approvers.contains(account))
    }

    /// `field` is where the caller named it.
    pub(crate) fn custom_action(&self, field: &str, name: &Id) -> Result<&CustomAction> {
        self.custom_actions.get(name).ok_or_else(|| {
            let problem = format!(
                "must be one of `customActions`, and {name} is not; built-in actions have their own routes. Add it to \
                 the actions file, then restart `countersign dev` or run `countersign apply`"
            );
            Error::invalid(field, problem)
        })
    }

    /// The four switches spare only an ordinary account whose best proof is its password.
    pub(crate) fn can_spare(account: &Account, policy: &Policy) -> bool {
        !policy.is_admin(&account.role) && account.has_local_password() && account.factors.is_empty()
    }

    pub(crate) fn token_life(&self, action: Option<&str>) -> i64 {
        i64::from(*action.and_then(|action| self.reauth_ttl_by_action.get(action)).unwrap_or(&self.reauth_ttl_seconds))
    }
}
