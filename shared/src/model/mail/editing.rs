//! The templates and switches that a super admin edits.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::event::MailEvent;
use super::template::Template;
use crate::base::{Error, Result, is_blank};
use crate::model::description::Sheet;
use crate::model::settings::Settings;
use crate::store::{Snapshot, Write};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct EventChange {
    pub event_key: MailEvent,
    active: Option<bool>,
    template: Option<TemplateChange>,
}

/// A part that is left out keeps its words. An empty `html` has that part made from `text` again.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TemplateChange {
    #[serde(skip_serializing_if = "Option::is_none")]
    subject: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    html: Option<String>,
}

/// One event's switch and words.
pub struct EventSetup {
    event: MailEvent,
    active: bool,
    template: Template,
}

impl EventSetup {
    /// `snapshot` must hold the settings and `MailEvent::template_item`.
    pub fn of(snapshot: &Snapshot, event: MailEvent) -> Result<Self> {
        Ok(Self::new(event, &Settings::of(snapshot)?, snapshot.get(&event.template_item())?))
    }

    /// As `of`, for a description.
    pub fn shown_on(sheet: &Sheet<'_>, event: MailEvent) -> Result<Self> {
        Ok(Self::new(event, &sheet.settings()?, sheet.get(event.template_item())?))
    }

    fn new(event: MailEvent, settings: &Settings, edited: Option<Template>) -> Self {
        let active = event != MailEvent::Reauthentication || settings.email_codes_active;
        Self { event, active, template: edited.unwrap_or_else(|| event.default_template()) }
    }

    pub fn view(&self) -> Value {
        json!({
            "eventKey": self.event,
            "active": self.active,
            "canSwitchOff": self.event == MailEvent::Reauthentication,
            "template": self.template,
            "defaultTemplate": self.event.default_template(),
            "placeholders": self.event.placeholders(),
        })
    }

    /// What an audit record keeps.
    pub fn state(&self) -> Value {
        json!({"active": self.active, "template": self.template})
    }

    /// Every change rewrites the settings, whose version keeps two editors from undoing each other.
    pub fn apply(&mut self, change: &EventChange, settings: &Settings) -> Result<[Write; 2]> {
        let mut settings = settings.clone();
        self.active = change.active.unwrap_or(self.active);
        match self.event {
            MailEvent::Reauthentication => settings.email_codes_active = self.active,
            _ if self.active => {}
            event => {
                return Err(Error::invalid("active", format!("must be true: {} cannot be switched off", event.key())));
            }
        }
        match &change.template {
            Some(TemplateChange { subject, text, html }) => {
                let old = &self.template;
                self.template = Template {
                    subject: subject.as_ref().unwrap_or(&old.subject).trim().to_owned(),
                    text: text.as_ref().unwrap_or(&old.text).replace("\r\n", "\n"),
                    html: html.clone().or(old.html.clone()).filter(|html| !is_blank(html)),
                };
            }
            None if change.active.is_none() => return Err(Error::invalid("active", "or `template` is required")),
            None => {}
        }
        self.template.check(&self.event.placeholders(), self.event.secret_placeholder())?;
        Ok([settings.save()?, Write::put(self.event.template_item(), &self.template)?])
    }
}
