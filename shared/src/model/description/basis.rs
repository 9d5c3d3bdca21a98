//! What a description took from the table. An approval is void once that has changed. Names are no part of it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::base::Digest;
use crate::base::input::Id;
use crate::model::intent::{Intent, canonical};
use crate::store::Write;

#[derive(Default)]
pub(crate) struct Basis {
    facts: BTreeMap<String, Value>,
    conditions: BTreeMap<Id, Write>,
    /// What the reader may know of each user or agency that was named.
    seen_of_items: BTreeMap<Id, Value>,
    /// Each value that the reader was shown as being replaced.
    seen_as_replaced: BTreeSet<String>,
}

/// A user or an agency that a description names.
pub(super) struct NamedItem {
    pub fact: Value,
    /// As much of `fact` as the reader may know.
    pub seen: Value,
    pub unchanged: Write,
}

impl Basis {
    /// `item` is `None` if nothing has this id.
    pub(super) fn note_item(&mut self, id: &Id, item: Option<NamedItem>) {
        self.facts.insert(id.to_string(), json!(item.as_ref().map(|item| &item.fact)));
        if let Some(NamedItem { seen, unchanged, .. }) = item {
            self.conditions.insert(id.clone(), unchanged);
            self.seen_of_items.insert(id.clone(), seen);
        }
    }

    /// `before` is `None` if the description does not say what the param replaces.
    pub(super) fn note_replaced(&mut self, intent: &Intent, param: &str, before: Option<Value>) {
        let name = format!("{} {param}", intent.target_text());
        self.seen_as_replaced.extend(before.as_ref().map(|before| digest_of(&name, before)));
        self.facts.insert(name, json!(before));
    }

    /// `mark` changes with the secret. A request does not depend on it, because its voters are shown only `(set)`.
    pub(super) fn note_replaced_secret(&mut self, param: &str, mark: &Value) {
        self.seen_as_replaced.insert(digest_of(&format!("the stored {param}"), mark));
    }

    /// What a token is bound to: a digest of each replaced value, and of what the reader knows of each target.
    pub fn shown_of(&self, intent: &Intent) -> BTreeSet<String> {
        let seen = |id: &Id| Some(digest_of(id.as_str(), self.seen_of_items.get(id)?));
        intent.targets().iter().filter_map(seen).chain(self.seen_as_replaced.clone()).collect()
    }

    pub fn digest(&self) -> Digest {
        Digest::of(&canonical(&json!(self.facts)))
    }

    /// Holds only while the targets are as they were described. What an action replaces is in its own conditions.
    pub fn targets_stand(mut self, intent: &Intent) -> Vec<Write> {
        intent.targets().iter().filter_map(|id| self.conditions.remove(id)).collect()
    }
}

fn digest_of(name: &str, value: &Value) -> String {
    Digest::of(&canonical(&json!([name, value]))).as_str().to_owned()
}
