//! What is being approved, and by whom, on a terminal.

use serde_json::Value;

use super::terminal::plain;
use crate::output::tell;

/// For a challenge or a request.
pub fn show(described: &Value) {
    tell(text(&described["summary"]));
    for detail in described["details"].as_array().into_iter().flatten() {
        tell(format_args!("  {}: {}", text(&detail["label"]), text(&detail["value"])));
        if detail["before"].is_string() {
            tell(format_args!("    was: {}", text(&detail["before"])));
        }
    }
}

/// Such as "1 of a@example.com, b@example.com".
pub fn quorum(request: &Value) -> String {
    format!("{} of {}", request["required"], addresses(request["approvers"].as_array().into_iter().flatten()))
}

pub fn addresses<'a>(people: impl IntoIterator<Item = &'a Value>) -> String {
    Vec::from_iter(people.into_iter().map(|person| text(&person["email"]))).join(", ")
}

pub fn text(value: &Value) -> String {
    plain(value.as_str().unwrap_or_default())
}
