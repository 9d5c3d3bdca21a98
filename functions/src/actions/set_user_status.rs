//! Deactivates a user, or makes them active and lifts their locks.

use countersign::internal::base::tidy;
use countersign::internal::features::password_reset;
use countersign::internal::model::Status;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "set_user_status",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Set the status of {target:user} to {status}",
        describe,
    },
    description: "Deactivates or reactivates a user",
    endpoints: &[guarded::<SetUserStatus>(
        "POST",
        "/api/admin/user-status",
        r#"{"userId": "$user", "status": "deactivated"}"#,
    )],
    needs: Needs {
        puts: &[ItemKind::Outbox, ItemKind::Reset],
        updates: &[ItemKind::Account],
        deletes: &[ItemKind::Guesses, ItemKind::SignIns],
        data_key: true,
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.say_of_lists("Set the status of {users} to {status}");
    let user = sheet.target_user()?;
    sheet.replacing("status", "Status", user.as_ref().map(|user| json!(user.status)))?;
    match sheet.params().get("status").and_then(|status| status.as_str()) {
        Some("active") => {
            sheet.note("Effect", "Their locks are lifted.");
            if user.as_ref().is_some_and(needs_new_invitation) {
                password_reset::describe_invitation(sheet);
            }
        }
        Some("deactivated") => sheet.note("Effect", "Their sessions end."),
        _ => {}
    }
    Ok(())
}

/// Deactivating them voided the one that they had.
fn needs_new_invitation(user: &Account) -> bool {
    user.is_invited() && user.status != Status::Active
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SetUserStatus {
    #[serde(skip_serializing)]
    user_id: Id,
    status: Wanted,
}

/// Only its owner suspends an account.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case", try_from = "String")]
enum Wanted {
    Active,
    Deactivated,
}

impl TryFrom<String> for Wanted {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match tidy(&text).to_lowercase().as_str() {
            "active" => Ok(Self::Active),
            "deactivated" => Ok(Self::Deactivated),
            _ => Err("must be active or deactivated"),
        }
    }
}

impl Action for SetUserStatus {
    const DEFINITION: Definition = DECLARATION.definition;
    const TAKES_LISTS: bool = true;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let mut user = scene.managed_account(&self.user_id)?;
        let status = match self.status {
            Wanted::Active => Status::Active,
            Wanted::Deactivated => Status::Deactivated,
        };
        let mut writes = user.status_change(status, scene.now)?;
        if status == Status::Active && needs_new_invitation(&user) {
            writes.extend(password_reset::invite(scene.context, &user).await?);
        }
        let old_status = std::mem::replace(&mut user.status, status);
        Ok(Plan::new(user.view(scene.grants))
            .write(writes)
            // Bringing an admin back is as good as making one, and lifting their locks allows endless guesses.
            .needs_real_proof(scene.policy.is_admin(&user.role) && status == Status::Active)
            .audit(json!({"email": user.email, "oldStatus": old_status, "newStatus": status})))
    }
}
