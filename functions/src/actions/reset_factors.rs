//! Removes the factors of a user who has lost them, and ends their sessions.

use countersign::internal::features::factors;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "reset_factors",
        permission: Some("users:manage"),
        target_type: "user",
        summary: "Remove the passkeys, authenticator app and recovery codes of {target:user}",
        describe,
    },
    description: "Removes a user's factors",
    endpoints: &[guarded::<ResetFactors>("POST", "/api/admin/reset-factors", r#"{"userId": "$user"}"#)],
    needs: Needs { puts: &[ItemKind::Outbox], updates: &[ItemKind::Account, ItemKind::Credentials], ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.note("Effect", "Their sessions end.");
    sheet.destructive("Reset factors");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ResetFactors {
    #[serde(skip_serializing)]
    user_id: Id,
}

impl Action for ResetFactors {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.user_id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::account(&self.user_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let user = scene.managed_account(&self.user_id)?;
        Ok(Plan::new(json!({"id": user.id, "email": user.email, "removed": user.factors}))
            .write(factors::reset(&user, scene.now)?)
            .needs_real_proof(true)
            .audit(json!({"email": user.email, "factors": user.factors})))
    }
}
