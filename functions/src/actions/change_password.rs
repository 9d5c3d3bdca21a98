//! Changes the caller's password, or sets their first, and ends their other sessions.

use countersign::internal::base::input::Password;
use countersign::internal::model::{Mail, MailEvent};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "change_password",
        permission: None,
        target_type: "user",
        summary: "Change your password",
        describe,
    },
    description: "Changes the caller's password",
    endpoints: &[guarded::<ChangePassword>(
        "POST",
        "/api/auth-client/change-password",
        r#"{"currentPassword": "$password", "newPassword": "copper meadow violin"}"#,
    )],
    needs: Needs {
        reads: &[ItemKind::Credentials, ItemKind::Guesses],
        puts: &[ItemKind::Credentials, ItemKind::Outbox],
        updates: &[ItemKind::Account, ItemKind::Guesses],
        deletes: &[ItemKind::SignIns],
        changes_caller: true,
        hashing_memory: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.secret("newPassword", "New password", None);
    sheet.secret("currentPassword", "Current password", None);
    sheet.note("Effect", "Your other sessions end.");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangePassword {
    current_password: Option<Password>,
    new_password: Password,
}

impl Action for ChangePassword {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, caller: &Id) -> Vec<ItemId> {
        Scene::password_reads(caller)
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let account = &scene.caller.account;
        let writes = scene.password_change(self.current_password.as_ref(), &self.new_password).await?;
        Ok(Plan::new(json!({"id": account.id, "passwordChanged": true}))
            .write(writes)
            .write([Mail::new(MailEvent::PasswordChanged, account).queue(scene.now)?])
            .needs_real_proof(true)
            .switched_by(scene.settings.require_reauth_change_password)
            .audit(json!({"hadPassword": account.has_password})))
    }
}
