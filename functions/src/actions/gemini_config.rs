//! Changes the Gemini configuration. Fields that are left out keep their value.

use countersign::internal::model::{Gemini, GeminiChange};

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "gemini_config",
        permission: Some("config:manage"),
        target_type: "config",
        summary: "Change the Gemini configuration: {*}",
        describe,
    },
    description: "Changes the Gemini configuration",
    endpoints: &[guarded::<GeminiConfig>(
        "POST",
        "/api/admin/gemini-config",
        r#"{"model": "gemini-2.5-pro", "apiKey": "sample-gemini-key-7f3a", "temperature": 0.4}"#,
    )],
    needs: Needs { reads: &[ItemKind::Gemini], puts: &[ItemKind::Gemini], data_key: true, ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    let now = sheet.get::<Gemini>(ItemId::gemini())?.unwrap_or_default().view();
    if sheet.params().get("apiKey") == Some(&json!(false)) {
        let is_all = sheet.params().len() == 1;
        sheet.say(if is_all {
            "Remove the Gemini API key"
        } else {
            "Remove the Gemini API key, and change the configuration"
        });
        sheet.destructive("Remove API key");
    }
    sheet.secret("apiKey", "API key", now["hasApiKey"].as_bool());
    sheet.replaces_the_secret("apiKey", now["apiKeyLast4"].clone());
    let labels = [
        ("model", "Model"),
        ("temperature", "Temperature"),
        ("maxOutputTokens", "Maximum output tokens"),
        ("systemPrompt", "System prompt"),
    ];
    labels.into_iter().try_for_each(|(name, label)| sheet.replacing(name, label, Some(now[name].clone())))
}

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct GeminiConfig(GeminiChange);

impl Action for GeminiConfig {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        vec![ItemId::gemini()]
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let current: Gemini = scene.snapshot.get_or_default(&ItemId::gemini())?;
        let old = current.view();
        let changed = current.changed(&self.0, &scene.context.services.data_keys).await?;
        Ok(Plan::new(changed.view()).write([changed.save()?]).audit(json!({"old": old, "new": changed.view()})))
    }
}
