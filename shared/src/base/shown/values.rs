//! A JSON value as one line of text, which no other value has.

use serde_json::Value;

use super::characters::escaped;
use crate::base::json::Decimal;

/// Text in round brackets is the server's own. A caller's that begins with one is quoted.
pub(crate) const HIDDEN: &str = "(hidden from your role)";
pub(crate) const SET: &str = "(set)";

/// Gives the words that stand in place of a field's value, if that is to be left out.
pub(crate) type Mask<'a> = &'a dyn Fn(&str, &Value) -> Option<&'static str>;

/// `mask` is applied to the fields at any depth.
pub(crate) fn exact(value: &Value, mask: Mask<'_>) -> String {
    value.as_str().map_or_else(|| nested(value, mask), exact_text)
}

/// Plain words stand bare. Text is quoted if it could be taken for anything else, or for other text.
pub(crate) fn exact_text(text: &str) -> String {
    let is_ambiguous = matches!(text, "" | "true" | "false" | "null")
        || text.starts_with(['"', '(', '[', '{', ' '])
        || text.ends_with(' ')
        || text.contains("  ")
        || text.parse::<f64>().is_ok_and(|_| text.contains(|character: char| character.is_ascii_digit()));
    match escaped(text) {
        (inner, is_spelt_out) if is_spelt_out || is_ambiguous => format!("\"{inner}\""),
        _ => text.to_owned(),
    }
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text).0)
}

/// At most `most` characters of it, and then how many are left out.
pub(crate) fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}… ({} more characters)", &text[..end], text[end..].chars().count()),
        None => text.to_owned(),
    }
}

fn nested(value: &Value, mask: Mask<'_>) -> String {
    let member = |(name, value): (&String, &Value)| {
        format!("{}: {}", quoted(name), mask(name, value).map_or_else(|| nested(value, mask), str::to_owned))
    };
    match (Decimal::of(value), value) {
        (Some(number), _) => number.to_string(),
        (None, Value::String(text)) => quoted(text),
        (None, Value::Array(values)) => {
            format!("[{}]", Vec::from_iter(values.iter().map(|value| nested(value, mask))).join(", "))
        }
        (None, Value::Object(object)) => format!("{{{}}}", Vec::from_iter(object.iter().map(member)).join(", ")),
        (None, other) => other.to_string(),
    }
}
