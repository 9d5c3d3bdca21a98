//! Gives an agency to another owner, who must be active.

use countersign::agency::Agency;

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("transfer-agency", &[Route::guarded::<TransferAgency>("PATCH", "/api/admin/agencies/{id}")]);

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct TransferAgency {
    #[serde(skip_serializing)]
    id: Id,
    new_owner_id: Id,
}

impl Action for TransferAgency {
    const DEFINITION: Definition = Definition {
        name: "transfer_agency",
        permission: Some("agencies:manage"),
        target_type: "agency",
        summary: "Transfer the agency {target:agency} to {newOwnerId:user}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::agency(&self.id), Key::account(&self.new_owner_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let mut agency = Agency::find(&scene.snapshot, &self.id)?;
        let writes = agency.transfer(&Account::find(&scene.snapshot, &self.new_owner_id)?)?;
        let old_owner_id = std::mem::replace(&mut agency.owner_id, self.new_owner_id.clone());
        Ok(Plan::new(scene.shown(agency.view()))
            .write(writes)
            .audit(json!({"name": agency.name, "oldOwnerId": old_owner_id, "newOwnerId": self.new_owner_id})))
    }
}
