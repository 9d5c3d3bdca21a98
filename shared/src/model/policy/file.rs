//! Reading a policy file and refusing one that would break a rule that the service relies on.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::Deserialize;

use super::grants::{Grants, Roles, Scope};
use super::role::Role;
use crate::base::input::unique_keys;
use crate::base::tidy;

/// What is wrong with a policy file, and where.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PolicyError(String);

/// Held by anyone else, these would let the last super admin be removed, or the guards be switched off.
const SUPER_ADMIN_ONLY: [&str; 2] = ["admins:manage", "settings:manage"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(deserialize_with = "unique_keys")]
    roles: BTreeMap<String, RoleEntry>,
    /// For each restricted field, the roles that see it.
    #[serde(default, deserialize_with = "unique_keys")]
    fields: BTreeMap<String, BTreeSet<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct RoleEntry {
    inherits: Vec<String>,
    permissions: Vec<String>,
    #[serde(deserialize_with = "unique_keys")]
    scopes: BTreeMap<String, Scope>,
}

pub(super) fn read(path: &Path) -> Result<Roles, PolicyError> {
    decode(&std::fs::read(path).map_err(|error| PolicyError(format!("cannot be read: {error}")))?)
}

/// Windows editors save JSON with a byte-order mark, and sometimes as UTF-16.
pub(super) fn decode(bytes: &[u8]) -> Result<Roles, PolicyError> {
    let utf_16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok(),
        _ => None,
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf_16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf_16(u16::from_be_bytes),
        _ => Some(utf_8(bytes)?.to_owned()),
    };
    parse(&text.ok_or_else(|| PolicyError("is not valid UTF-16; save it as UTF-8".to_owned()))?)
}

fn utf_8(bytes: &[u8]) -> Result<&str, PolicyError> {
    std::str::from_utf8(bytes).map_err(|error| {
        let line = bytes[..error.valid_up_to()].split(|byte| *byte == b'\n').count();
        PolicyError(format!("is not valid UTF-8 on line {line}; save it as UTF-8"))
    })
}

pub(super) fn parse(text: &str) -> Result<Roles, PolicyError> {
    let mut json = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    let file: File = serde_path_to_error::deserialize(&mut json).map_err(|error| match error.inner().is_data() {
        true => PolicyError(error.to_string()),
        false => not_json(error.inner()),
    })?;
    json.end().map_err(|error| not_json(&error))?;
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
    Ok(Roles {
        named: roles,
        nothing: Grants { hidden_fields: file.fields.into_keys().collect(), ..Grants::default() },
    })
}

fn not_json(error: &serde_json::Error) -> PolicyError {
    PolicyError(format!("must be one JSON object, without comments or other text around it: {error}"))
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
            let rules = entry.scopes.values().flat_map(|scope| match scope {
                Scope::All => &[][..],
                Scope::Rules(rules) => rules,
            });
            let names = entry.permissions.iter().chain(entry.scopes.keys());
            check_tidy(&format!("roles.{name}"), names.chain(rules.flat_map(|rule| [&rule.field, &rule.matches])))?;
        }
        check_tidy("fields", self.fields.keys())?;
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

/// Most names are compared exactly, so one with a stray space would never match.
fn check_tidy<'a>(place: &str, mut names: impl Iterator<Item = &'a String>) -> Result<(), String> {
    match names.find(|name| name.is_empty() || tidy(name) != name.as_str()) {
        Some(name) => Err(format!("{place}: {name:?} is empty or has a space or invisible character at one end")),
        None => Ok(()),
    }
}
