//! Gives a user another role, and ends their sessions.

use countersign::audit::Event;
use countersign::policy::Role;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("change-role", &[Route::guarded::<ChangeRole>("POST", "/api/admin/change-role")]);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangeRole {
    #[serde(skip_serializing)]
    user_id: Id,
    role: Role,
}

impl Action for ChangeRole {
    const DEFINITION: Definition = Definition {
        name: "change_role",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Change the role of {target:user} to {role}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.policy.require_known("role", &self.role)?;
        let mut user = scene.managed_account(&self.user_id)?;
        scene.policy.require_power_over(&scene.caller.account.role, &self.role)?;
        let write = user.role_change(&self.role, scene.now);
        let old_role = std::mem::replace(&mut user.role, self.role.clone());
        Ok(Plan::new(scene.shown(user.view()))
            .write([write])
            .needs_real_proof(self.role.is_admin())
            .audit_as(Event::RoleChanged)
            .audit(json!({"email": user.email, "oldRole": old_role, "newRole": self.role})))
    }
}
