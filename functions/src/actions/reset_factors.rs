//! Removes the factors of a user who has lost them.

use countersign::factors;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("reset-factors", &[Route::guarded::<ResetFactors>("POST", "/api/admin/reset-factors")]);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ResetFactors {
    #[serde(skip_serializing)]
    user_id: Id,
}

impl Action for ResetFactors {
    const DEFINITION: Definition = Definition {
        name: "reset_factors",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Remove the passkeys, authenticator app and recovery codes of {target:user}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let user = scene.managed_account(&self.user_id)?;
        Ok(Plan::new(json!({"id": user.id, "email": user.email, "removed": user.factors}))
            .write(factors::reset(&user, scene.now)?)
            .needs_real_proof(true)
            .audit(json!({"email": user.email, "factors": user.factors})))
    }
}
