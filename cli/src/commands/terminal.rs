//! Users' text, made safe to print.

use countersign::internal::base::{is_layout, json};
use serde_json::Value;

/// Spells out whatever a terminal would obey rather than show.
pub fn plain(text: &str) -> String {
    escaped(text, |character| character.escape_default().to_string())
}

/// The same for one line of JSON, with JSON's own escapes, so that it still parses to `value`.
pub fn plain_json(value: &Value) -> String {
    escaped(&json::text(value), |character| format!("\\u{:04x}", u32::from(character)))
}

fn escaped(text: &str, escape: impl Fn(char) -> String) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match is_layout(character) {
            true => shown += &escape(character),
            false => shown.push(character),
        }
    }
    shown
}
