//! Creates a user, and mails them a link with which to choose a password.

use countersign::account::require_free;
use countersign::http::Response;
use countersign::input::{Email, Name};
use countersign::mail::MailEvent;
use countersign::policy::Role;
use countersign::reset::send_link;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("create-user", &[Route::guarded::<CreateUser>("POST", "/api/admin/users")]).with_data_key();

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct CreateUser {
    email: Email,
    name: Option<Name>,
    role: Role,
}

impl Action for CreateUser {
    const DEFINITION: Definition = Definition {
        name: "create_user",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Create the user {email} with the role {role}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::email(&self.email)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        scene.policy.require_known("role", &self.role)?;
        scene.policy.require_power_over(&scene.caller.account.role, &self.role)?;
        require_free(&scene.snapshot, &self.email)?;
        let user = Account::new(self.email.clone(), self.name.clone(), self.role.clone(), scene.now);
        Ok(Plan::answering(Response::json(201, user.view()))
            .write(user.creation()?)
            .write(send_link(scene.context, &user, MailEvent::Invitation).await?)
            .needs_real_proof(true)
            .audit(json!({"email": user.email, "name": user.name, "role": user.role}))
            .creates(user.id))
    }
}
