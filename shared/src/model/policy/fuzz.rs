//! What must hold of any text that is accepted as a policy.

use serde_json::json;

use super::{Policy, Role};

impl Policy {
    pub fn fuzz(data: &[u8]) {
        let policy = match Self::from_json(&String::from_utf8_lossy(data)) {
            Ok(policy) => policy,
            Err(error) => return assert!(!error.to_string().is_empty()),
        };
        let roles = Vec::from_iter(policy.role_names().into_iter().take(20).flat_map(Role::parse));
        assert_eq!(roles.len(), policy.role_names().len().min(20), "no account can have one of its roles");
        for role in &roles {
            let (name, grants) = (role.as_str(), policy.grants(role.as_str()));
            assert!(grants.permissions.iter().all(|permission| policy.allows("super_admin", permission)), "{name}");
            let makes_admins = policy.roles_under(role).iter().any(|other| policy.is_admin(other));
            assert_eq!(makes_admins, role.is_super_admin(), "{name}");
            for field in grants.hidden_fields.iter() {
                let mut row = json!([{field: true}]);
                policy.redact(name, &mut row);
                assert_eq!(row, json!([{}]), "{name} is shown {field}");
            }
        }
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("policy", Policy::fuzz);
}
