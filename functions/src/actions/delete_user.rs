//! Deletes a user. Their address is freed, their sessions end, and their audit trail stays.

use super::prelude::*;

pub static FUNCTION: Function = Function::new(
    "delete-user",
    &[
        Route::guarded::<DeleteUser>("POST", "/api/admin/delete-user"),
        Route::guarded::<DeleteUser>("DELETE", "/api/admin/delete-user"),
    ],
);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeleteUser {
    #[serde(skip_serializing)]
    user_id: Id,
}

impl Action for DeleteUser {
    const DEFINITION: Definition = Definition {
        name: "delete_user",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Delete the user {target:user}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let user = scene.managed_account(&self.user_id)?;
        Ok(Plan::new(json!({"id": user.id, "email": user.email, "deleted": true}))
            .write(user.deletion()?)
            .write(countersign::provider::deletion(&scene.context.services, &user, scene.now)?)
            .audit(json!({"email": user.email, "name": user.name, "role": user.role})))
    }
}
