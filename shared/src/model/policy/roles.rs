//! The policy, as an adopter and the rest of this crate ask it.

use std::path::Path;

use serde_json::Value;

use super::file::{self, PolicyError};
use super::grants::{Grants, Roles};
use super::role::Role;
use super::viewer::Viewer;
use crate::base::{Error, Result};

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
    roles: Roles,
}

impl Policy {
    /// The `policy.json` that this crate was built with.
    pub fn built_in() -> Result<Self, PolicyError> {
        Self::from_json(include_str!("../../../policy.json"))
    }

    /// Reads and checks a policy file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, PolicyError> {
        file::read(path.as_ref()).map(|roles| Self { roles })
    }

    /// Reads and checks the text of a policy file.
    pub fn from_json(text: &str) -> Result<Self, PolicyError> {
        file::parse(text).map(|roles| Self { roles })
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
        self.roles.of(role)
    }

    pub fn role_names(&self) -> Vec<&str> {
        self.roles.named.keys().map(String::as_str).collect()
    }

    pub fn has_permission(&self, permission: &str) -> bool {
        self.roles.named.values().any(|grants| grants.permissions.contains(permission))
    }

    pub fn require_known(&self, field: &str, role: &Role) -> Result<()> {
        match self.roles.named.contains_key(role.as_str()) {
            true => Ok(()),
            false => Err(Error::invalid(
                field,
                format!("names the unknown role {role}; the roles are {}", self.role_names().join(", ")),
            )),
        }
    }

    /// A role counts as an admin's by its powers, whatever it is called.
    pub fn is_admin(&self, role: &Role) -> bool {
        let (held, admins) = (&self.grants(role.as_str()).permissions, &self.grants("admin").permissions);
        role.as_str() == "admin" || role.is_super_admin() || !admins.is_empty() && admins.is_subset(held)
    }

    /// Whether someone with the role `actor` may give `role`, or change or remove an account that has it.
    pub fn require_power_over(&self, actor: &Role, role: &Role) -> Result<()> {
        let (held, wanted) = (self.grants(actor.as_str()), self.grants(role.as_str()));
        if self.is_admin(role) && !held.permissions.contains("admins:manage") {
            return Err(Error::forbidden("Only a super_admin can create, change or remove an admin or a super_admin."));
        }
        match wanted.excess_over(held, self.grants("user")).filter(|_| !actor.is_super_admin()) {
            Some(excess) => Err(Error::forbidden(format!("The role {role} {excess} that yours does not."))),
            None => Ok(()),
        }
    }

    /// The roles that `require_power_over` lets `actor` give.
    pub fn roles_under(&self, actor: &Role) -> Vec<Role> {
        let roles = self.roles.named.keys().filter_map(|name| Role::parse(name).ok());
        roles.filter(|role| self.require_power_over(actor, role).is_ok()).collect()
    }
}
