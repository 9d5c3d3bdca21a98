//! Reading a policy file and refusing one that would break a rule that the service relies on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use super::{Grants, Policy, Role, Scope};

/// What is wrong with a policy file, and where.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PolicyError(String);

/// Held by anyone else, these would let the last super admin be removed, or the guards be switched off.
const SUPER_ADMIN_ONLY: [&str; 2] = ["admins:manage", "settings:manage"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    roles: BTreeMap<String, RoleEntry>,
    /// For each restricted field, the roles that see it.
    #[serde(default)]
    fields: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RoleEntry {
    inherits: Vec<String>,
    permissions: Vec<String>,
    scopes: BTreeMap<String, Scope>,
}

/// Windows editors save JSON with a byte-order mark, and sometimes as UTF-16.
pub(super) fn read(path: &Path) -> Result<Policy, PolicyError> {
    let bytes = std::fs::read(path).map_err(|error| PolicyError(format!("cannot be read: {error}")))?;
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => parse(&text),
        (_, _, true) => Err(PolicyError("is not valid UTF-8; save it as UTF-8".to_owned())),
    }
}

pub(super) fn parse(text: &str) -> Result<Policy, PolicyError> {
    let mut json = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    let file: File = serde_path_to_error::deserialize(&mut json).map_err(|error| PolicyError(error.to_string()))?;
    json.end().map_err(|error| PolicyError(error.to_string()))?;
    file.check_names().map_err(PolicyError)?;
    let mut roles = BTreeMap::new();
    for name in file.roles.keys() {
        let grants = file.grants(name).map_err(PolicyError)?;
        if let Some(permission) = SUPER_ADMIN_ONLY
            .iter()
            .find(|&&permission| grants.permissions.contains(permission) != (name == "super_admin"))
        {
            return Err(PolicyError(format!(
                "roles.{name}: {permission} must be held by super_admin and by no other role"
            )));
        }
        roles.insert(name.clone(), grants);
    }
    Ok(Policy { roles, nothing: Grants { hidden_fields: file.fields.into_keys().collect(), ..Grants::default() } })
}

impl File {
    fn check_names(&self) -> Result<(), String> {
        if let Some(missing) = ["super_admin", "admin", "user"].iter().find(|&&name| !self.roles.contains_key(name)) {
            return Err(format!("roles: the role {missing} is required"));
        }
        for (name, entry) in &self.roles {
            if !Role::parse(name).is_ok_and(|role| role.as_str() == name) {
                return Err(format!("roles: {name:?} must be 1 to 64 lower-case letters, digits, '_' or '-'"));
            }
            if entry.scopes.get("*").is_some_and(|scope| *scope != Scope::All) {
                return Err(format!(r#"roles.{name}.scopes: "*" can only be "all""#));
            }
        }
        let parents = self
            .roles
            .iter()
            .flat_map(|(name, entry)| entry.inherits.iter().map(move |role| (format!("roles.{name}.inherits"), role)));
        let readers =
            self.fields.iter().flat_map(|(name, roles)| roles.iter().map(move |role| (format!("fields.{name}"), role)));
        match parents.chain(readers).find(|(_, role)| !self.roles.contains_key(*role)) {
            Some((place, role)) => Err(format!("{place}: there is no role {role:?}")),
            None => Ok(()),
        }
    }

    fn grants(&self, name: &str) -> Result<Grants, String> {
        let mut lineage = BTreeSet::new();
        let mut pending = vec![name];
        let mut grants = Grants::default();
        while let Some(role) = pending.pop() {
            let Some(entry) = self.roles.get(role).filter(|_| lineage.insert(role)) else { continue };
            if entry.inherits.iter().any(|parent| parent == name) {
                return Err(format!("roles.{name}: inherits from itself, through {role}"));
            }
            pending.extend(entry.inherits.iter().map(String::as_str));
            grants.permissions.extend(entry.permissions.iter().cloned());
            for (resource, scope) in &entry.scopes {
                match (grants.scopes.entry(resource.clone()).or_insert(Scope::Rules(Vec::new())), scope) {
                    (Scope::Rules(rules), Scope::Rules(more)) => rules.extend(more.iter().cloned()),
                    (held, _) => *held = Scope::All,
                }
            }
        }
        let hidden =
            self.fields.iter().filter(|(_, readers)| !readers.iter().any(|role| lineage.contains(role.as_str())));
        grants.hidden_fields = hidden.map(|(field, _)| field.clone()).collect();
        Ok(grants)
    }
}
