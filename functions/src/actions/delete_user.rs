//! Deletes a user. Their address is freed, their sessions end, and their audit trail stays.

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "delete_user",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Delete the user {target:user}",
        describe,
    },
    description: "Deletes a user",
    endpoints: &[
        guarded::<DeleteUser>("POST", "/api/admin/delete-user", r#"{"userId": "$user"}"#),
        guarded::<DeleteUser>("DELETE", "/api/admin/delete-user", r#"{"userId": "$user"}"#),
    ],
    needs: Needs {
        puts: &[ItemKind::Outbox],
        deletes: &[ItemKind::Account, ItemKind::Credentials, ItemKind::Email],
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.say_of_lists("Delete {users}");
    sheet.destructive("Delete user");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DeleteUser {
    #[serde(skip_serializing)]
    user_id: Id,
}

impl Action for DeleteUser {
    const DEFINITION: Definition = DECLARATION.definition;
    const TAKES_LISTS: bool = true;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let user = scene.managed_account(&self.user_id)?;
        Ok(Plan::new(json!({"id": user.id, "email": user.email, "deleted": true}))
            .write(scene.account_deletion(&user)?)
            // The application's next call would bring them back, without their factors.
            .needs_real_proof(user.app.is_some())
            .audit(user.on_record()))
    }
}
