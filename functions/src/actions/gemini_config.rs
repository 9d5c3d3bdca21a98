//! Changes the Gemini configuration. Fields that are left out keep their value.

use countersign::gemini::{Gemini, GeminiChange};

use super::prelude::*;

pub static FUNCTION: Function =
    Function::new("gemini-config", &[Route::guarded::<GeminiConfig>("POST", "/api/admin/gemini-config")])
        .with_data_key();

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct GeminiConfig(GeminiChange);

impl Action for GeminiConfig {
    const DEFINITION: Definition = Definition {
        name: "gemini_config",
        permission: Some("config:manage"),
        target_type: "config",
        summary: "Change the Gemini configuration: {*}",
    };

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<Key> {
        vec![Key::gemini()]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let current: Gemini = scene.snapshot.get_or_default(&Key::gemini())?;
        let old = current.view();
        let changed = current.changed(&self.0, &scene.context.services).await?;
        Ok(Plan::new(changed.view()).write([changed.save()?]).audit(json!({"old": old, "new": changed.view()})))
    }
}
