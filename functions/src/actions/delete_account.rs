//! Deletes the caller's own account.

use countersign::internal::model::{Mail, MailEvent};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "delete_account",
        permission: None,
        target_type: "user",
        summary: "Delete your account",
        describe,
    },
    description: "Deletes the caller's account",
    endpoints: &[guarded::<DeleteAccount>("POST", "/api/auth-client/delete-account", "{}")],
    needs: Needs {
        puts: &[ItemKind::Outbox],
        deletes: &[ItemKind::Account, ItemKind::Credentials, ItemKind::Email],
        changes_caller: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.destructive("Delete account");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteAccount {}

impl Action for DeleteAccount {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        Vec::new()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.require_dispensable()?;
        let account = &scene.caller.account;
        let notice = Mail::new(MailEvent::AccountClosed, account).about("Your account was deleted at your request.");
        Ok(Plan::new(json!({"id": account.id, "email": account.email, "deleted": true}))
            .write(scene.account_deletion(account)?)
            .write([notice.queue(scene.now)?])
            .switched_by(scene.settings.require_reauth_delete_account)
            .audit(account.on_record()))
    }
}
