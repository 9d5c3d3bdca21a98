//! From another system's roles to one of the policy's. A role gives power here only under the policy's own name for it,
//! or if the operator says so. Only the operator makes a super admin.

use std::collections::{BTreeMap, BTreeSet};

use countersign::internal::model::{Policy, Role};

use super::vocabulary::{Bar, bar_named, letters};
use super::words::is_among;

/// Other systems' names for someone who is merely signed in.
const ORDINARY: &str = "user users authenticated member customer client subscriber basic standard regular normal default \
    registered viewer reader student";
/// Their names for more than that, which says nothing of what the person may do here.
const HIGHER: &str = "admin administrator superadmin superuser root owner staff manager moderator editor author \
    contributor support developer operator agent teacher instructor";

#[derive(Default)]
pub struct Roles {
    pub role: Option<Role>,
    /// From a role such as `banned`.
    pub bar: Option<Bar>,
    /// A role with more power than `user` was dropped.
    pub is_lowered: bool,
    pub withholds_super_admin: bool,
}

impl Roles {
    /// `text` may be a list. `given` is the operator's map, by a name's letters.
    pub fn parse(
        text: &str,
        is_foreign: bool,
        given: &BTreeMap<String, Role>,
        policy: &Policy,
    ) -> Result<Self, String> {
        let (known, mut roles, mut own) = (policy.role_names(), Self::default(), BTreeSet::new());
        let names = text.split([',', ';', '|', '[', ']', '{', '}', '"']).map(str::trim).filter(|name| !name.is_empty());
        // What PHP's `serialize` puts around them.
        let is_framing = |name: &str| {
            name.get(1..).is_some_and(|rest| rest.starts_with(':') && rest.trim_matches(':').parse::<u32>().is_ok())
        };
        for name in names.filter(|name| !is_framing(name)) {
            let parsed = Role::parse(name).or_else(|_| Role::parse(&name.replace(' ', "_"))).ok();
            let parsed = parsed.filter(|role| !is_foreign && known.contains(&role.as_str()));
            let letters = letters(name);
            // Spring's and Symfony's prefix, and Mattermost's.
            let bare = letters.trim_start_matches("role").trim_start_matches("system");
            let bar = bar_named(bare);
            roles.bar = roles.bar.max(bar);
            match given.get(&letters).cloned().or(parsed) {
                Some(role) if role == Role::super_admin() && !given.contains_key(&letters) => {
                    roles.withholds_super_admin = true;
                }
                Some(role) => own.extend((role != Role::user()).then(|| role.to_string())),
                None if bar.is_some() || is_among(bare, ORDINARY) => {}
                None if is_foreign || is_among(bare, HIGHER) => roles.is_lowered = true,
                None => {
                    return Err(format!("is an unknown role; the roles are {}; see --role", known.join(", ")));
                }
            }
        }
        if own.len() > 1 {
            return Err("holds several roles, and an account has one; see --role".to_owned());
        }
        Ok(Self { role: own.first().and_then(|name| Role::parse(name).ok()), ..roles })
    }
}
