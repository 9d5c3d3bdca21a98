//! Suspends the caller's own account and ends its sessions. Only an admin can undo it.

use countersign::Error;
use countersign::internal::model::{Mail, MailEvent, Status};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "critical_action",
        permission: None,
        target_type: "user",
        summary: "Suspend your account",
        describe,
    },
    description: "Suspends the caller's account",
    endpoints: &[guarded::<CriticalAction>(
        "POST",
        "/api/auth-client/critical-action",
        r#"{"type": "suspend_account", "reason": "On leave until March"}"#,
    )],
    needs: Needs { puts: &[ItemKind::Outbox], updates: &[ItemKind::Account], changes_caller: true, ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.label("type", "Type")?;
    sheet.label("reason", "Reason")?;
    sheet.note("Effect", "Your sessions end, and only an admin can make the account active again.");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct CriticalAction {
    r#type: Kind,
    reason: Option<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    SuspendAccount,
}

impl Action for CriticalAction {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, caller: &Id) -> Option<Id> {
        Some(caller.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        Vec::new()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        if self.reason.as_ref().is_some_and(|reason| reason.chars().count() > 1000) {
            return Err(Error::invalid("reason", "must be at most 1,000 characters long"));
        }
        scene.require_dispensable()?;
        let account = &scene.caller.account;
        let notice = "Your account was suspended at your request. An admin can make it active again.";
        Ok(Plan::new(json!({"id": account.id, "status": Status::Suspended}))
            .write(account.status_change(Status::Suspended, scene.now)?)
            .write([Mail::new(MailEvent::AccountClosed, account).about(notice).queue(scene.now)?])
            .switched_by(scene.settings.require_reauth_critical_action)
            .audit(json!(self)))
    }
}
