//! Changes the caller's address, once they have shown that they read mail at the new one.

use countersign::input::{Email, Password};
use countersign::{Error, email_change};

use super::prelude::*;
use crate::ok;

pub static FUNCTION: Function = Function::new(
    "change-email",
    &[
        Route::guarded::<ChangeEmail>("POST", "/api/auth-client/change-email/start"),
        Route::new("POST", "/api/auth-client/change-email/confirm", |context| ok(email_change::confirm(context))),
    ],
)
.with_data_key();

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangeEmail {
    current_email: Email,
    password: Option<Password>,
    new_email: Email,
}

impl Action for ChangeEmail {
    const DEFINITION: Definition = Definition {
        name: "change_email",
        permission: None,
        target_type: "user",
        summary: "Change your email address to {newEmail}",
    };

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, caller: &Id) -> Vec<Key> {
        [Scene::password_reads(caller), email_change::reads(caller, &self.new_email)].concat()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        if self.current_email != scene.caller.account.email {
            return Err(Error::invalid("currentEmail", "is not this account's address"));
        }
        if self.new_email == self.current_email {
            return Err(Error::invalid("newEmail", "is this account's address already"));
        }
        scene.check_password("password", self.password.as_ref()).await?;
        let plan = email_change::start(scene, &self.new_email).await?;
        Ok(plan.needs_real_proof(true).switched_by(scene.settings.require_reauth_change_email))
    }
}
