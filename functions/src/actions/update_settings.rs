//! Changes the settings, or a mail's switch and template.

use countersign::internal::model::{EventChange, EventSetup, MailEvent, SettingsChange};
use serde_json::Value;

use crate::prelude::*;

pub const DECLARATION: Declaration = Declaration {
    definition: Definition {
        name: "update_settings",
        permission: Some("settings:manage"),
        target_type: "settings",
        summary: "Change the settings: {*}",
        describe,
    },
    description: "Changes the settings and the mail templates",
    endpoints: &[
        guarded::<UpdateSettings>("POST", "/api/stmp/settings", r#"{"otpTtlSeconds": 600}"#),
        guarded::<UpdateEvent>("POST", "/api/stmp/events", r#"{"eventKey": "reauthentication", "active": false}"#),
    ],
    needs: Needs { reads: &[ItemKind::Template], puts: &[ItemKind::Settings, ItemKind::Template], ..Needs::GUARD },
};

fn describe(sheet: &mut Sheet<'_>) -> Result<()> {
    match sheet.params().get("eventKey").and_then(|key| MailEvent::try_from(key.as_str()?.to_owned()).ok()) {
        Some(event) => describe_mail(sheet, event),
        None => describe_settings(sheet),
    }
}

fn describe_settings(sheet: &mut Sheet<'_>) -> Result<()> {
    let now = sheet.settings()?.view();
    for (name, meaning) in [
        ("requireReauthChangePassword", "Ask before a password is changed"),
        ("requireReauthChangeEmail", "Ask before an address is changed"),
        ("requireReauthDeleteAccount", "Ask before an account is deleted"),
        ("requireReauthCriticalAction", "Ask before an account is suspended"),
        ("allowEmailConfirmation", "Accept a typed address as proof"),
        ("requireBoundTokens", "Require bound tokens"),
        ("requireFactorAtSignIn", "Ask for a factor at sign-in"),
        ("requireFactorForAdmins", "Admins need a factor to act"),
        ("otpTtlSeconds", "Seconds that a code lasts"),
        ("otpMaxAttempts", "Wrong codes allowed"),
        ("reauthTtlSeconds", "Seconds that a token lasts"),
    ] {
        sheet.replacing(name, &format!("{meaning} ({name})"), Some(now[name].clone()))?;
    }
    if sheet.params().get("requireFactorAtSignIn") == Some(&json!(true)) && now["requireFactorAtSignIn"] == false {
        sheet.note(
            "Effect",
            "Everyone who has a factor is signed out of each session that proved none, but for this one.",
        );
    }
    sheet.entries("reauthTtlByAction", "Seconds that a token lasts for", &now["reauthTtlByAction"])?;
    sheet.entries("customActions", "Custom action", &now["customActions"])?;
    let kept = sheet.params().get("approvalRules").and_then(Value::as_object);
    let mut rules = now["approvalRules"].as_object().into_iter().flatten();
    if let Some(kept) = kept.filter(|kept| rules.any(|(action, _)| !kept.contains_key(action))) {
        let which = if kept.is_empty() { "every approval rule" } else { "approval rules" };
        sheet.say(format!("Remove {which}, by changing the settings: {{*}}"));
        sheet.destructive("Remove rules");
    }
    sheet.rules("approvalRules", "Rule for", &now["approvalRules"])
}

fn describe_mail(sheet: &mut Sheet<'_>, event: MailEvent) -> Result<()> {
    let mut now = EventSetup::shown_on(sheet, event)?.state();
    let (active, template) = (sheet.params().get("active").and_then(Value::as_bool), sheet.params().get("template"));
    sheet.say(match (active, template.is_some()) {
        (Some(false), false) => "Switch off the {eventKey} mail",
        (Some(false), true) => "Switch off the {eventKey} mail, and change its words",
        (Some(true), false) => "Switch on the {eventKey} mail",
        (Some(true), true) => "Switch on the {eventKey} mail, and change its words",
        (None, _) => "Change the words of the {eventKey} mail",
    });
    sheet.label("eventKey", "Mail")?;
    sheet.replacing("active", "Mail is sent (active)", Some(now["active"].take()))?;
    if active == Some(false) {
        sheet.note("Effect", "Only admins, linked accounts and applications' users that have no other method can confirm by a mailed code.");
    }
    // A part that is left out keeps its words, and an empty `html` is none.
    if let Some(parts) = now["template"].as_object_mut() {
        parts.values_mut().filter(|words| words.is_null()).for_each(|words| *words = json!(""));
        parts.retain(|part, _| template.is_some_and(|given| given.get(part).is_some()));
    }
    sheet.entries("template", "Template", &now["template"])
}

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
pub struct UpdateSettings(SettingsChange);

impl Action for UpdateSettings {
    const DEFINITION: Definition = DECLARATION.definition;

    fn target(&self, _caller: &Id) -> Option<Id> {
        None
    }

    fn reads(&self, _caller: &Id) -> Vec<ItemId> {
        self.0.reads()
    }

    async fn plan(&self, scene: &Scene<'_>) -> Result<Plan> {
        let changed = scene.settings_after(&self.0)?;
        Ok(Plan::new(changed.view())
            .write([changed.save()?])
            .write(self.0.approvers_stand(&scene.settings, &scene.snapshot)?)
            .needs_real_proof(true)
            .audit(json!({"old": scene.settings.view(), "new": changed.view()})))
    }
}

#[derive(Deserialize, Serialize)]
#[serde(transparent)]
struct UpdateEvent(EventChange);

impl Action for UpdateEvent {
    const DEFINITION: Definition = DECLARATION.definition;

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
