//! Deletes an agency.

use countersign::internal::model::Agency;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "delete_agency",
        permission: Some("agencies:manage"),
        target_type: "agency",
        summary: "Delete the agency {target:agency}",
        describe,
    },
    description: "Deletes an agency",
    endpoints: &[guarded::<DeleteAgency>("DELETE", "/api/admin/agencies/{id}", r#"{"id": "$agency"}"#)],
    needs: Needs {
        reads: &[ItemKind::Agency],
        updates: &[ItemKind::Account],
        deletes: &[ItemKind::Agency],
        ..Needs::GUARD
    },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    sheet.destructive("Delete agency");
    Ok(())
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct DeleteAgency {
    #[serde(skip_serializing)]
    id: Id,
}

impl Action for DeleteAgency {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        Some(self.id.clone())
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::agency(&self.id)]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let agency = Agency::find(&scene.snapshot, &self.id)?;
        Ok(Plan::new(json!({"id": agency.id, "name": agency.name, "deleted": true}))
            .write(agency.deletion())
            .audit(agency.on_record()))
    }
}
