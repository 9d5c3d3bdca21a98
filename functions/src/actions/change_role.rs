//! Gives a user another role, and ends their sessions.

use countersign::internal::model::{Event, Role};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "change_role",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Change the role of {target:user} to {role}",
        describe,
    },
    description: "Changes a user's role",
    endpoints: &[guarded::<ChangeRole>("POST", "/api/admin/change-role", r#"{"userId": "$user", "role": "reviewer"}"#)],
    needs: Needs { updates: &[ItemKind::Account], ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.say_of_lists("Change the role of {users} to {role}");
    sheet.replacing("role", "Role", sheet.target_user()?.map(|user| json!(user.role)))?;
    sheet.note("Effect", "Their sessions end.");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangeRole {
    #[serde(skip_serializing)]
    user_id: Id,
    role: Role,
}

impl Action for ChangeRole {
    const DEFINITION: Definition = DECLARATION.definition;
    const TAKES_LISTS: bool = true;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.policy.require_known("role", &self.role)?;
        let mut user = scene.managed_account(&self.user_id)?;
        user.require_own("have a role")?;
        scene.policy.require_power_over(&scene.caller.account.role, &self.role)?;
        user.require_fit_for(&self.role, scene.policy)?;
        let write = user.role_change(&self.role, scene.now);
        let old_role = std::mem::replace(&mut user.role, self.role.clone());
        Ok(Plan::new(user.view(scene.grants))
            .write([write])
            .needs_real_proof(scene.policy.is_admin(&self.role))
            .audit_as(Event::RoleChanged)
            .audit(json!({"email": user.email, "oldRole": old_role, "newRole": self.role})))
    }
}
