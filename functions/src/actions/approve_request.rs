//! Votes for a request, or approves the one that an application made for the caller.

use countersign::internal::guard::requests;
use countersign::internal::http::Tickets;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    // Whoever may see the request is shown the request itself, in place of this sentence.
    definition: Definition {
        name: "approve_request",
        permission: None,
        target_type: "request",
        summary: "Approve the request {target}",
        describe: |_| Ok(()),
    },
    description: "Approves a request",
    endpoints: &[guarded::<ApproveRequest>("POST", "/api/requests/{id}/approve", r#"{"id": "$request"}"#)],
    needs: Needs {
        checks: &[ItemKind::Settings],
        puts: &[ItemKind::Outbox],
        updates: &[ItemKind::OpenRequests, ItemKind::Request],
        tickets: Tickets::All,
        ..Needs::GUARD
    },
};

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct ApproveRequest {
    #[serde(skip_serializing)]
    id: Id,
}

impl Action for ApproveRequest {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        requests::reads(&self.id)
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        requests::approve(scene, &self.id).await
    }
}
