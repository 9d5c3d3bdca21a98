//! What the record of an edit keeps.

use serde_json::{Value, json};

use crate::base::input::Object;

/// `{old, new}` with only the fields that differ, and of `attributes` only the entries. `None` if nothing does.
pub(crate) fn difference(old: &Value, new: &Value) -> Option<Value> {
    let side = |own: &Value, other: &Value| {
        let mut changed = unlike(own, other);
        if let Some(attributes) = changed.get_mut("attributes") {
            *attributes = unlike(attributes, &other["attributes"]).into();
        }
        changed
    };
    (old != new).then(|| json!({"old": side(old, new), "new": side(new, old)}))
}

fn unlike(own: &Value, other: &Value) -> Object {
    let entries = own.as_object().into_iter().flatten().filter(|(name, value)| other.get(name) != Some(value));
    entries.map(|(name, value)| (name.clone(), value.clone())).collect()
}
