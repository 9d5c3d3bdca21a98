//! Creates a user, and mails them a link with which to choose a password.

use countersign::internal::base::input::{Email, Name};
use countersign::internal::features::password_reset;
use countersign::internal::http::Response;
use countersign::internal::model::{EmailClaim, Role};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "create_user",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Create the user {email} with the role {role}",
        describe,
    },
    description: "Creates a user",
    endpoints: &[guarded::<CreateUser>(
        "POST",
        "/api/admin/users",
        r#"{"email": "$new_email", "name": "New Reviewer", "role": "reviewer"}"#,
    )],
    needs: Needs {
        reads: &[ItemKind::Email],
        puts: &[ItemKind::Account, ItemKind::Email, ItemKind::Name, ItemKind::Outbox, ItemKind::Reset],
        deletes: &[ItemKind::SignIns],
        data_key: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.label("email", "Address")?;
    sheet.label("name", "Name")?;
    sheet.label("role", "Role")?;
    password_reset::describe_invitation(sheet);
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct CreateUser {
    email: Email,
    name: Option<Name>,
    role: Role,
}

impl Action for CreateUser {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        EmailClaim::reads(&self.email)
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.policy.require_known("role", &self.role)?;
        scene.policy.require_power_over(&scene.caller.account.role, &self.role)?;
        EmailClaim::require_free(&scene.snapshot, &self.email)?;
        let user = Account::new(self.email.clone(), self.name.clone(), self.role.clone(), scene.now).invited();
        Ok(Plan::answering(Response::json(201, user.view(scene.grants)))
            .write(user.creation()?)
            .write(password_reset::invite(scene.context, &user).await?)
            .needs_real_proof(true)
            .audit(json!({"email": user.email, "name": user.name, "role": user.role}))
            .creates(user.id))
    }
}
