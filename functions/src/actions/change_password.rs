//! Changes the caller's password, or sets their first, and ends their other sessions.

use countersign::input::Password;
use countersign::mail::{Mail, MailEvent};
use countersign::password::PasswordHash;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("change-password", &[Route::guarded::<ChangePassword>("POST", "/api/auth-client/change-password")]);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangePassword {
    current_password: Option<Password>,
    new_password: Password,
}

impl Action for ChangePassword {
    const DEFINITION: Definition =
        Definition { name: "change_password", permission: None, target_type: "user", summary: "Change your password" };

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, caller: &Id) -> Vec<Key> {
        Scene::password_reads(caller)
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let account = &scene.caller.account;
        let hash = PasswordHash::choose("newPassword", &self.new_password, &account.email).await?;
        let writes = scene.password_change(hash)?;
        scene.check_password("currentPassword", self.current_password.as_ref()).await?;
        Ok(Plan::new(json!({"id": account.id, "passwordChanged": true}))
            .write(writes)
            .write([Mail::new(MailEvent::PasswordChanged, account).queue(scene.now)?])
            .needs_real_proof(true)
            .switched_by(scene.settings.require_reauth_change_password)
            .audit(json!({"hadPassword": account.has_password})))
    }
}
