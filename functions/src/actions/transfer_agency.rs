//! Gives an agency to another owner, who must be active.

use countersign::internal::model::Agency;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "transfer_agency",
        permission: Some("agencies:manage"),
        target_type: "agency",
        summary: "Transfer the agency {target:agency} to {newOwnerId:user}",
        describe,
    },
    description: "Gives an agency to another owner",
    endpoints: &[guarded::<TransferAgency>(
        "PATCH",
        "/api/admin/agencies/{id}",
        r#"{"id": "$agency", "newOwnerId": "$user"}"#,
    )],
    needs: Needs { reads: &[ItemKind::Agency], updates: &[ItemKind::Account, ItemKind::Agency], ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    let agency = sheet.target().map_or(Ok(None), |id| sheet.get::<Agency>(ItemId::agency(&id)))?;
    sheet.replacing("newOwnerId", "Owner", agency.map(|agency| json!(agency.owner_id)))
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct TransferAgency {
    #[serde(skip_serializing)]
    id: Id,
    new_owner_id: Id,
}

impl Action for TransferAgency {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::agency(&self.id), ItemId::account(&self.new_owner_id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let mut agency = Agency::find(&scene.snapshot, &self.id)?;
        let writes = agency.transfer(&Account::find(&scene.snapshot, &self.new_owner_id)?)?;
        let old_owner_id = std::mem::replace(&mut agency.owner_id, self.new_owner_id.clone());
        Ok(Plan::new(agency.view(scene.grants))
            .write(writes)
            .audit(json!({"name": agency.name, "oldOwnerId": old_owner_id, "newOwnerId": self.new_owner_id})))
    }
}
