//! Deactivates a user, or makes them active and lifts their locks.

use countersign::account::Status;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("set-user-status", &[Route::guarded::<SetUserStatus>("POST", "/api/admin/user-status")]);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SetUserStatus {
    #[serde(skip_serializing)]
    user_id: Id,
    status: Wanted,
}

/// Only its owner suspends an account.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case", try_from = "String")]
enum Wanted {
    Active,
    Deactivated,
}

impl TryFrom<String> for Wanted {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match countersign::input::tidy(&text).to_lowercase().as_str() {
            "active" => Ok(Self::Active),
            "deactivated" => Ok(Self::Deactivated),
            _ => Err("must be active or deactivated"),
        }
    }
}

impl Action for SetUserStatus {
    const DEFINITION: Definition = Definition {
        name: "set_user_status",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Set the status of {target:user} to {status}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let mut user = scene.managed_account(&self.user_id)?;
        let status = match self.status {
            Wanted::Active => Status::Active,
            Wanted::Deactivated => Status::Deactivated,
        };
        let writes = user.status_change(status, scene.now)?;
        let old_status = std::mem::replace(&mut user.status, status);
        Ok(Plan::new(scene.shown(user.view()))
            .write(writes)
            // Bringing an admin back is as good as making one.
            .needs_real_proof(user.role.is_admin() && old_status != status && status == Status::Active)
            .audit(json!({"email": user.email, "oldStatus": old_status, "newStatus": status})))
    }
}
