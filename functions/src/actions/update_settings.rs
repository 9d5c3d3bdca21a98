//! Changes the settings, or a mail's switch and template.

use countersign::internal::model::{EventChange, EventSetup, SettingsChange};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "update_settings",
        permission: Some("settings:manage"),
        target_type: "settings",
        summary: "Change the settings: {*}",
    },
    description: "Changes the settings and the mail templates",
    endpoints: &[
        guarded::<UpdateSettings>("POST", "/api/stmp/settings", r#"{"otpTtlSeconds": 600}"#),
        guarded::<UpdateEvent>("POST", "/api/stmp/events", r#"{"eventKey": "reauthentication", "active": false}"#),
    ],
    needs: Needs { reads: &[ItemKind::Template], puts: &[ItemKind::Settings, ItemKind::Template], ..Needs::GUARD },
};

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct UpdateSettings(SettingsChange);

impl Action for UpdateSettings {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        Vec::new()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let changed = self.0.applied_to(&scene.settings, scene.policy, scene.context.built_in)?;
        Ok(Plan::new(changed.view())
            .write([changed.save()?])
            .needs_real_proof(true)
            .audit(json!({"old": scene.settings.view(), "new": changed.view()})))
    }
}

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
struct UpdateEvent(EventChange);

impl Action for UpdateEvent {
    const DEFINITION: Definition = Definition { summary: "Change the {eventKey} mail", ..DECLARATION.definition };

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![self.0.event_key.template_item()]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let mut setup = EventSetup::of(&scene.snapshot, self.0.event_key)?;
        let old = setup.state();
        let writes = setup.apply(&self.0, &scene.settings)?;
        Ok(Plan::new(setup.view())
            .write(writes)
            .needs_real_proof(true)
            .audit(json!({"eventKey": self.0.event_key, "old": old, "new": setup.state()})))
    }
}
