//! Changes the caller's address, once they have shown that they read mail at the new one.

use countersign::Error;
use countersign::internal::base::input::{Email, Password};
use countersign::internal::features::email_change;

use crate::answer::ok;
use crate::declaration::unguarded;
use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "change_email",
        permission: None,
        target_type: "user",
        summary: "Change your email address to {newEmail}",
        describe,
    },
    description: "Changes the caller's address",
    endpoints: &[
        guarded::<ChangeEmail>(
            "POST",
            "/api/auth-client/change-email/start",
            r#"{"currentEmail": "$caller_email", "password": "$password", "newEmail": "$new_email"}"#,
        ),
        unguarded("POST", "/api/auth-client/change-email/confirm", |context| ok(email_change::confirm(context))),
    ],
    needs: Needs {
        reads: &[ItemKind::Credentials, ItemKind::Email, ItemKind::EmailChanges, ItemKind::Guesses, ItemKind::NewEmail],
        puts: &[ItemKind::Email, ItemKind::Name, ItemKind::NewEmail, ItemKind::Outbox],
        updates: &[ItemKind::Account, ItemKind::EmailChanges, ItemKind::Guesses],
        deletes: &[ItemKind::Email, ItemKind::NewEmail, ItemKind::SignIns],
        data_key: true,
        clerk_key: true,
        hashing_memory: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.replacing("newEmail", "New address", Some(json!(sheet.caller()?.email)))?;
    sheet.secret("password", "Password", None);
    sheet.label("currentEmail", "Current address")
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ChangeEmail {
    current_email: Email,
    password: Option<Password>,
    new_email: Email,
}

impl Action for ChangeEmail {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, caller: &Id) -> Vec<ItemId> {
        [Scene::password_reads(caller), email_change::reads(caller)].concat()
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
