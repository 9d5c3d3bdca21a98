//! The file in which an application declares its actions. `docs/apps.md` describes it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use countersign::ConfigError;
use countersign::internal::base::input::{self, Id, MAX_BODY_BYTES, Name, Object, Origin};
use countersign::internal::model::{KeyKind, KeyScope};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::encoding::Decoding;

/// Where Next.js, Django and FastAPI serve unless they are told otherwise.
const USUAL_ORIGINS: [&str; 4] =
    ["http://localhost:3000", "http://127.0.0.1:3000", "http://localhost:8000", "http://127.0.0.1:8000"];
/// A key's own list decides what it may ask for. This keeps an action from being open to `consume` by accident.
const DEFAULT_PERMISSION: &str = "settings:manage";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ActionsFile {
    name: Option<Name>,
    return_origins: Option<BTreeSet<Origin>>,
    /// The settings' own rules check each.
    #[serde(deserialize_with = "input::unique_keys")]
    actions: BTreeMap<Id, Object>,
}

impl ActionsFile {
    pub fn read(path: &Path, decoding: Decoding) -> Result<Self, ConfigError> {
        Self::parse(path, decoding).map_err(|error| Self::fault(path, format!("{error:#}")))
    }

    pub fn fault(path: &Path, problem: impl std::fmt::Display) -> ConfigError {
        let problem = problem.to_string().replace("`customActions.", "`actions.").replace("The body", "It");
        ConfigError::new(&format!("{}:", path.display()), problem)
    }

    fn parse(path: &Path, decoding: Decoding) -> Result<Self> {
        let file = File::open(path).context("cannot open it")?;
        let mut text = Vec::new();
        decoding.reader(file).take(u64::try_from(MAX_BODY_BYTES)? + 1).read_to_end(&mut text)?;
        let parsed: Self = input::fields(input::object(&text)?)?;
        if let Some(place) = std::str::from_utf8(&text)?.lines().position(|line| line.contains('\u{fffd}')) {
            bail!("line {} has U+FFFD, which an editor has put in the place of a character; type it again", place + 1);
        }
        ensure!(!parsed.actions.is_empty(), "`actions` is empty; declare at least one");
        Ok(parsed)
    }

    pub fn names(&self) -> String {
        Vec::from_iter(self.actions.keys().map(Id::as_str)).join(", ")
    }

    /// The `customActions` setting with this file's actions in it. Other applications' stay, and so does a
    /// `permission` that the file does not give.
    pub fn merged_into(&self, current: &Value) -> Value {
        let mut merged = current.as_object().cloned().unwrap_or_default();
        for (name, action) in &self.actions {
            let permission = current[name.as_str()].get("permission").cloned().unwrap_or(json!(DEFAULT_PERMISSION));
            let mut action = action.clone();
            action.entry("permission").or_insert(permission);
            merged.insert(name.to_string(), action.into());
        }
        merged.into()
    }

    /// That of the key which `dev` makes.
    pub fn local_scope(&self) -> Result<KeyScope> {
        let usual = || USUAL_ORIGINS.iter().map(|origin| Origin::from_field("returnOrigins", origin)).collect();
        Ok(KeyScope {
            name: self.name.clone().map_or_else(|| Name::from_field("name", "My app"), Ok)?,
            kind: KeyKind::App,
            actions: self.actions.keys().cloned().collect(),
            return_origins: self.return_origins.clone().map_or_else(usual, Ok)?,
        })
    }
}
