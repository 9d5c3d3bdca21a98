//! The server's sentence for the person who is asked to approve an action.

use serde_json::Value;

use super::account::Account;
use super::agency::Agency;
use super::intent::Intent;
use crate::base::input::Id;
use crate::base::{Result, json, one_line, pieces};
use crate::store::{ItemId, Snapshot};

const MAX_VALUE_CHARACTERS: usize = 254;

/// A sentence with placeholders: `{target}`, or `{name}` for a param. `{name:user}` and
/// `{name:agency}` show that id's address or name, and `{*}` lists the params' names.
pub(crate) struct Summary<'a> {
    template: &'a str,
    intent: &'a Intent,
}

enum Part<'a> {
    Words(&'a str),
    Value(String),
    User(Id),
    Agency(Id),
}

impl<'a> Summary<'a> {
    pub fn new(template: &'a str, intent: &'a Intent) -> Self {
        Self { template, intent }
    }

    pub fn reads(&self) -> Vec<ItemId> {
        let item = |part| match part {
            Part::User(id) => Some(ItemId::account(&id)),
            Part::Agency(id) => Some(ItemId::agency(&id)),
            Part::Words(_) | Part::Value(_) => None,
        };
        self.parts().filter_map(item).collect()
    }

    /// What no longer exists is shown by its id.
    pub fn render(&self, snapshot: &Snapshot) -> Result<String> {
        let text = |part| {
            Ok(match part {
                Part::Words(words) => words.to_owned(),
                Part::Value(value) => shortened(&value),
                Part::User(id) => snapshot
                    .get::<Account>(&ItemId::account(&id))?
                    .map_or(id.to_string(), |user| user.email.to_string()),
                Part::Agency(id) => snapshot
                    .get::<Agency>(&ItemId::agency(&id))?
                    .map_or(id.to_string(), |agency| one_line(agency.name.as_str())),
            })
        };
        self.parts().map(text).collect()
    }

    fn parts(&self) -> impl Iterator<Item = Part<'a>> {
        pieces(self.template, ["{", "}"]).flat_map(|(words, placeholder)| {
            [Part::Words(words)].into_iter().chain(placeholder.map(|placeholder| self.resolve(placeholder)))
        })
    }

    fn resolve(&self, placeholder: &str) -> Part<'a> {
        let (name, kind) = placeholder.split_once(':').unwrap_or((placeholder, ""));
        let value = match (name, self.intent.params.get(name)) {
            ("*", _) => Some(self.intent.params.keys().map(String::as_str).collect::<Vec<_>>().join(", ")),
            ("target", _) => self.intent.target.as_ref().map(Id::to_string),
            (_, Some(Value::String(text))) => Some(text.clone()),
            (_, value) => value.map(json::text),
        };
        let Some(value) = value.filter(|value| !value.is_empty()) else { return Part::Words("(not specified)") };
        match (kind, Id::parse(&value)) {
            ("user", Ok(id)) => Part::User(id),
            ("agency", Ok(id)) => Part::Agency(id),
            _ => Part::Value(value),
        }
    }
}

fn shortened(text: &str) -> String {
    one_line(text).chars().take(MAX_VALUE_CHARACTERS).collect()
}
