//! An approval rule: who must agree to an action, and how many of them.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use serde_json::{Number, Value};

use crate::base::input::FieldNames;
use crate::base::input::{Id, Object, within};
use crate::base::json::Decimal;
use crate::base::{Error, HOUR, Result};

const MAX_APPROVERS: usize = 10;
const MAX_VOTES: usize = 5;
const USUAL_HOURS: u32 = 24;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub approvers: Vec<Id>,
    pub required: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    hours: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) when: Option<Threshold>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub(crate) struct Threshold {
    pub param: String,
    pub at_least: Number,
}

/// A rule as it stood when it was applied to a request.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Ruling {
    /// The action whose rule it is.
    pub action: String,
    /// The version of the settings that last changed it, so that changing it back revives no approval.
    pub revision: u64,
    pub approvers: BTreeSet<Id>,
    pub required: usize,
    /// How long the approvers have.
    pub seconds: i64,
}

/// By what it means, so that saving it in another spelling voids no approval.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        let meaning =
            |rule: &Self| (rule.ruling("", 0), rule.when.as_ref().map(|when| (when.param.clone(), when.limit())));
        meaning(self) == meaning(other)
    }
}

impl Threshold {
    fn limit(&self) -> Option<Decimal> {
        Decimal::of(&Value::from(self.at_least.clone()))
    }

    /// A backend may read a param in any letter case, or without the spaces around its name, so each spelling that is
    /// there must be small.
    fn lets_pass(&self, params: &Object) -> bool {
        let is_small = |value: &Value| {
            let given = value.as_str().map_or_else(|| Decimal::of(value), Decimal::of_plain_text);
            given.zip(self.limit()).is_some_and(|(given, limit)| given.is_from_zero_to_below(&limit))
        };
        let watched = FieldNames::from_iter([&self.param]);
        let mut spellings = params.iter().filter(|(name, _)| watched.contains(name));
        params.contains_key(&self.param) && spellings.all(|(_, value)| is_small(value))
    }
}

impl Rule {
    /// The action whose rule guards all the others.
    pub const GUARDING: &'static str = "update_settings";
    pub(crate) const MAX_HOURS: u32 = 168;

    pub(crate) fn hours(&self) -> u32 {
        self.hours.unwrap_or(USUAL_HOURS)
    }

    /// Only a number that is plainly below the threshold gets past it.
    pub(super) fn holds_for(&self, params: &Object) -> bool {
        !self.when.as_ref().is_some_and(|when| when.lets_pass(params))
    }

    pub(super) fn ruling(&self, action: &str, revision: u64) -> Ruling {
        let (approvers, seconds) = (self.approvers.iter().cloned().collect(), i64::from(self.hours()) * HOUR);
        Ruling { action: action.to_owned(), revision, approvers, required: self.required, seconds }
    }

    /// All that can be said of it without the table. `field` is its path.
    pub(crate) fn check(&self, field: &str) -> Result<()> {
        let refused = |part: &str, problem: &str| Err(Error::invalid(&format!("{field}.{part}"), problem));
        within(&format!("{field}.required"), Some(self.required), 1..=MAX_VOTES)?;
        within(&format!("{field}.hours"), self.hours, 1..=Self::MAX_HOURS)?;
        if self.approvers.len() > MAX_APPROVERS {
            return refused("approvers", "may name at most ten accounts");
        }
        if BTreeSet::from_iter(&self.approvers).len() < self.approvers.len() {
            return refused("approvers", "names an account twice");
        }
        if self.approvers.len() <= self.required {
            return refused("approvers", "must outnumber `required`, so that one of them can ask or be lost");
        }
        let Some(Threshold { param, at_least }) = &self.when else { return Ok(()) };
        if !(1..=128).contains(&param.len()) {
            return refused("when.param", "must be a param's name, of 1 to 128 bytes");
        }
        // DynamoDB has no numbers as large or as small as JSON's.
        match at_least.as_f64().is_some_and(|limit| limit == 0.0 || (1e-18..=1e30).contains(&limit)) {
            true => Ok(()),
            false => refused("when.atLeast", "must be 0, or a number from 1e-18 to 1e30"),
        }
    }
}
