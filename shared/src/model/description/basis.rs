//! What a description took from the table. An approval is void once that has changed. Names are no part of it.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::base::Digest;
use crate::base::input::Id;
use crate::model::intent::{Intent, canonical};
use crate::store::Write;

#[derive(Default)]
pub(crate) struct Basis {
    facts: BTreeMap<String, Value>,
    conditions: BTreeMap<Id, Write>,
}

impl Basis {
    /// Of a user or an agency that was named. `None` if there is none.
    pub(super) fn note_item(&mut self, id: &Id, found: Option<(Value, Write)>) {
        let (fact, condition) = found.unzip();
        self.facts.insert(id.to_string(), json!(fact));
        self.conditions.extend(condition.map(|condition| (id.clone(), condition)));
    }

    pub(super) fn note_replaced(&mut self, intent: &Intent, param: &str, before: &Value) {
        self.facts.insert(format!("{} {param}", intent.target_text()), before.clone());
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&canonical(&json!(self.facts)))
    }

    /// Holds only while the targets are as they were described. What an action replaces is in its own conditions.
    pub fn targets_stand(mut self, intent: &Intent) -> Vec<Write> {
        intent.targets().iter().filter_map(|id| self.conditions.remove(id)).collect()
    }
}
