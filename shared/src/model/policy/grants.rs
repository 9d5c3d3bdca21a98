//! What roles may do and see.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::viewer::Viewer;
use crate::base::input::Attributes;
use crate::base::input::FieldNames;

/// The grants of every role.
pub(super) struct Roles {
    pub named: BTreeMap<String, Grants>,
    /// What a role gets that the file does not name.
    pub nothing: Grants,
}

impl Roles {
    pub fn of(&self, role: &str) -> &Grants {
        self.named.get(role).unwrap_or(&self.nothing)
    }
}

/// What one role may do and see, with everything that it inherits.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Grants {
    pub permissions: BTreeSet<String>,
    pub hidden_fields: FieldNames,
    pub scopes: BTreeMap<String, Scope>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", expecting = r#"must be "all", or a list of {"field": TEXT, "matches": TEXT}"#)]
pub enum Scope {
    All,
    /// A row is visible if any rule holds. With no rules, none is.
    #[serde(untagged)]
    Rules(Vec<Rule>),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rule {
    pub field: String,
    pub matches: String,
}

impl Grants {
    pub fn scope(&self, resource: &str) -> Option<&Scope> {
        self.scopes.get("*").or_else(|| self.scopes.get(resource))
    }

    pub fn shows(&self, viewer: &Viewer, resource: &str, row: &Value) -> bool {
        match self.scope(resource) {
            Some(Scope::All) => true,
            Some(Scope::Rules(rules)) => rules.iter().any(|rule| viewer.knows(&rule.matches, &row[&rule.field])),
            None => false,
        }
    }

    /// In what way these grants go beyond `held`. What a `newcomer` sees gives nobody anything, so it does not count.
    pub(super) fn excess_over(&self, held: &Self, newcomer: &Self) -> Option<&'static str> {
        let sees_more_rows = |(resource, wanted): (&String, &Scope)| {
            let known: Vec<_> = [held, newcomer].iter().filter_map(|grants| grants.scope(resource)).collect();
            let has = |rule| known.iter().any(|scope| matches!(scope, Scope::Rules(rules) if rules.contains(rule)));
            !known.contains(&&Scope::All) && !matches!(wanted, Scope::Rules(rules) if rules.iter().all(has))
        };
        let sees_more_fields = |field| newcomer.hidden_fields.contains(field) && !self.hidden_fields.contains(field);
        if !self.permissions.is_subset(&held.permissions) {
            Some("holds permissions")
        } else if held.hidden_fields.iter().any(sees_more_fields) {
            Some("sees fields")
        } else {
            self.scopes.iter().any(sees_more_rows).then_some("sees rows")
        }
    }

    /// Keeps only what `other` is granted too.
    pub fn narrow_to(&mut self, other: &Self) {
        self.permissions.retain(|permission| other.permissions.contains(permission));
        self.hidden_fields = self.hidden_fields.iter().chain(other.hidden_fields.iter()).collect();
        let in_both = |resource: &String| {
            let scope = match (self.scope(resource)?, other.scope(resource)?) {
                (Scope::All, scope) | (scope, Scope::All) => scope.clone(),
                (Scope::Rules(ours), Scope::Rules(theirs)) => {
                    Scope::Rules(ours.iter().filter(|rule| theirs.contains(rule)).cloned().collect())
                }
            };
            Some((resource.clone(), scope))
        };
        self.scopes = self.scopes.keys().chain(other.scopes.keys()).filter_map(in_both).collect();
    }

    /// For judging a row by its scope, and for an operator. It permits nothing.
    pub fn hiding_nothing() -> Self {
        Self::default()
    }

    pub fn visible(&self, attributes: &Attributes) -> Value {
        let mut visible = Value::Object(attributes.0.clone());
        self.redact(&mut visible);
        visible
    }

    pub fn redact(&self, value: &mut Value) {
        match value {
            Value::Object(object) => {
                object.retain(|name, _| !self.hidden_fields.contains(name));
                object.values_mut().for_each(|value| self.redact(value));
            }
            Value::Array(values) => values.iter_mut().for_each(|value| self.redact(value)),
            _ => {}
        }
    }

    /// The first field in `value`, at any depth, that this role may not see.
    pub fn first_hidden<'a>(&self, value: &'a Value) -> Option<&'a str> {
        match value {
            Value::Object(object) => object.iter().find_map(|(name, value)| match self.hidden_fields.contains(name) {
                true => Some(name.as_str()),
                false => self.first_hidden(value),
            }),
            Value::Array(values) => values.iter().find_map(|value| self.first_hidden(value)),
            _ => None,
        }
    }
}
