//! Roles, permissions, field rules and scopes, all from one policy file.

#[path = "file.rs"]
mod file;
#[cfg(test)]
#[path = "tests.rs"]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use file::PolicyError;

use crate::error::{Error, Result};
use crate::input::{checked_text, tidy};

/// Who may do and see what. `docs/roles.md` describes the file.
///
/// ```
/// use countersign::{Policy, Viewer};
/// use serde_json::json;
///
/// let policy = Policy::built_in()?;
/// let viewer = Viewer::new("tech", "usr_1").with_fact("assignedProjectIds", ["p1"]);
/// let projects = vec![json!({"id": "p1", "margin": 0.4}), json!({"id": "p2"})];
/// assert_eq!(policy.filter(&viewer, "projects", projects), [json!({"id": "p1"})]);
/// # Ok::<(), countersign::PolicyError>(())
/// ```
pub struct Policy {
    roles: BTreeMap<String, Grants>,
    /// What a role gets that the file does not name.
    nothing: Grants,
}

/// What one role may do and see, with everything that it inherits.
#[derive(Clone, Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Grants {
    pub permissions: BTreeSet<String>,
    pub hidden_fields: BTreeSet<String>,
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

/// The person who is looking, and the facts about them that scopes refer to.
pub struct Viewer {
    role: String,
    facts: BTreeMap<String, BTreeSet<String>>,
}

impl Viewer {
    /// `user_id` becomes the fact `userId`.
    pub fn new(role: &str, user_id: &str) -> Self {
        Self { role: role.to_owned(), facts: BTreeMap::new() }.with_fact("userId", [user_id])
    }

    /// Adds a fact that only your application knows, such as `assignedProjectIds`.
    #[must_use]
    pub fn with_fact(mut self, name: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        self.facts.insert(name.to_owned(), values.into_iter().map(|value| value.to_string()).collect());
        self
    }

    fn knows(&self, fact: &str, value: &Value) -> bool {
        let is_known = |text: &str| self.facts.get(fact).is_some_and(|values| values.contains(text));
        match value {
            Value::String(text) => is_known(text),
            Value::Number(number) => is_known(&number.to_string()),
            Value::Array(values) => values.iter().any(|value| self.knows(fact, value)),
            Value::Null | Value::Bool(_) | Value::Object(_) => false,
        }
    }
}

impl Policy {
    /// The `policy.json` that this crate was built with.
    pub fn built_in() -> Result<Self, PolicyError> {
        Self::from_json(include_str!("../../../policy.json"))
    }

    /// Reads and checks a policy file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, PolicyError> {
        file::read(path.as_ref())
    }

    /// Reads and checks the text of a policy file.
    pub fn from_json(text: &str) -> Result<Self, PolicyError> {
        file::parse(text)
    }

    /// Whether `role` holds `permission`. An unknown role holds none.
    pub fn allows(&self, role: &str, permission: &str) -> bool {
        self.grants(role).permissions.contains(permission)
    }

    /// Keeps the rows of `resource` that the viewer may see, without the fields that they may not.
    pub fn filter(&self, viewer: &Viewer, resource: &str, rows: impl IntoIterator<Item = Value>) -> Vec<Value> {
        let mut rows: Vec<_> = rows.into_iter().filter(|row| self.shows(viewer, resource, row)).collect();
        rows.iter_mut().for_each(|row| self.redact(&viewer.role, row));
        rows
    }

    /// Whether the viewer's scope for `resource` takes in this row. Without a scope, it takes in none.
    pub fn shows(&self, viewer: &Viewer, resource: &str, row: &Value) -> bool {
        self.grants(&viewer.role).shows(viewer, resource, row)
    }

    /// Removes, at any depth, the fields that `role` may not see.
    pub fn redact(&self, role: &str, value: &mut Value) {
        self.grants(role).redact(value);
    }
}

#[doc(hidden)]
impl Policy {
    pub fn grants(&self, role: &str) -> &Grants {
        self.roles.get(role).unwrap_or(&self.nothing)
    }

    pub fn role_names(&self) -> Vec<&str> {
        self.roles.keys().map(String::as_str).collect()
    }

    pub fn has_permission(&self, permission: &str) -> bool {
        self.roles.values().any(|grants| grants.permissions.contains(permission))
    }

    pub fn require_known(&self, field: &str, role: &Role) -> Result<()> {
        match self.roles.contains_key(role.as_str()) {
            true => Ok(()),
            false => Err(Error::invalid(
                field,
                format!("names the unknown role {role}; the roles are {}", self.role_names().join(", ")),
            )),
        }
    }

    /// Whether someone with the role `actor` may give `role`, or change or remove an account that has it.
    pub fn require_power_over(&self, actor: &Role, role: &Role) -> Result<()> {
        let (held, wanted) = (self.grants(actor.as_str()), self.grants(role.as_str()));
        if role.is_admin() && !held.permissions.contains("admins:manage") {
            return Err(Error::forbidden("Only a super_admin can create, change or remove an admin or a super_admin."));
        }
        match actor.is_super_admin() || wanted.permissions.is_subset(&held.permissions) {
            true => Ok(()),
            false => Err(Error::forbidden(format!("The role {role} holds permissions that yours does not."))),
        }
    }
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

    /// Keeps only what `other` is granted too.
    pub fn narrow_to(&mut self, other: &Self) {
        self.permissions.retain(|permission| other.permissions.contains(permission));
        self.hidden_fields.extend(other.hidden_fields.iter().cloned());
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

checked_text! {
    /// Every policy has `super_admin`, `admin` and `user`. The other roles are the adopter's.
    Role
}

impl Role {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let name = tidy(text).to_ascii_lowercase();
        match (1..=64).contains(&name.len())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
        {
            true => Ok(Self(name)),
            false => Err("must be the name of a role, such as admin or user"),
        }
    }

    pub fn user() -> Self {
        Self("user".to_owned())
    }

    pub fn super_admin() -> Self {
        Self("super_admin".to_owned())
    }

    pub fn is_admin(&self) -> bool {
        self.0 == "admin" || self.is_super_admin()
    }

    pub fn is_super_admin(&self) -> bool {
        self.0 == "super_admin"
    }
}
