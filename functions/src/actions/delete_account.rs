//! Deletes the caller's own account.

use countersign::mail::{Mail, MailEvent};

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("delete-account", &[Route::guarded::<DeleteAccount>("POST", "/api/auth-client/delete-account")]);

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteAccount {}

impl Action for DeleteAccount {
    const DEFINITION: Definition =
        Definition { name: "delete_account", permission: None, target_type: "user", summary: "Delete your account" };

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        Vec::new()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.require_dispensable()?;
        let account = &scene.caller.account;
        let notice = Mail::new(MailEvent::AccountClosed, account).about("Your account was deleted at your request.");
        Ok(Plan::new(json!({"id": account.id, "email": account.email, "deleted": true}))
            .write(account.deletion()?)
            .write(countersign::provider::deletion(&scene.context.services, account, scene.now)?)
            .write([notice.queue(scene.now)?])
            .switched_by(scene.settings.require_reauth_delete_account)
            .audit(json!({"email": account.email, "name": account.name, "role": account.role})))
    }
}
