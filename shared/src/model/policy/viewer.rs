//! Who is looking at a row.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// The person who is looking, and the facts about them that scopes refer to.
pub struct Viewer {
    pub(super) role: String,
    facts: BTreeMap<String, BTreeSet<String>>,
}

impl Viewer {
    /// `user_id` becomes the fact `userId`.
    pub fn new(role: &str, user_id: &str) -> Self {
        Self { role: role.to_owned(), facts: BTreeMap::new() }.with_fact("userId", [user_id])
    }

    /// Adds a fact that only your application knows, such as `assignedProjectIds`.
    #[must_use]
    pub fn with_fact(mut self, name: &str, values: impl IntoIterator<Item = impl ToString>) -> Self {
        self.facts.insert(name.to_owned(), values.into_iter().map(|value| value.to_string()).collect());
        self
    }

    pub(super) fn knows(&self, fact: &str, value: &Value) -> bool {
        let is_known = |text: &str| self.facts.get(fact).is_some_and(|values| values.contains(text));
        match value {
            Value::String(text) => is_known(text),
            Value::Number(number) => is_known(&number.to_string()),
            Value::Array(values) => values.iter().any(|value| self.knows(fact, value)),
            Value::Null | Value::Bool(_) | Value::Object(_) => false,
        }
    }
}
