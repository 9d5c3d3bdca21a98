//! Changes the settings, or a mail's switch and template.

use countersign::mail::{EventChange, EventSetup};
use countersign::settings::SettingsChange;

use super::prelude::*;

pub static FUNCTION: Function = Function::new(
    "update-settings",
    &[
        Route::guarded::<UpdateSettings>("POST", "/api/stmp/settings"),
        Route::guarded::<UpdateEvent>("POST", "/api/stmp/events"),
    ],
);

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct UpdateSettings(SettingsChange);

impl Action for UpdateSettings {
    const DEFINITION: Definition = Definition {
        name: "update_settings",
        permission: Some("settings:manage"),
        target_type: "settings",
        summary: "Change the settings: {*}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        Vec::new()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let changed = self.0.applied_to(&scene.settings, scene.policy, super::BUILT_IN)?;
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
    const DEFINITION: Definition = Definition { summary: "Change the {eventKey} mail", ..UpdateSettings::DEFINITION };

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::template(self.0.event_key)]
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
