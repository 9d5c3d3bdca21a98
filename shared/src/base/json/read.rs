//! From text to a value.

use std::collections::BTreeMap;

use serde_json::Value;
use serde_json::value::RawValue;

use super::number::{MARK, exactly};

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("is not valid JSON: {0}")]
    Syntax(#[from] serde_json::Error),
    #[error("is nested more than {0} levels deep")]
    TooDeep(usize),
    /// A value that cannot be kept as it is, by its path.
    #[error("has a field `{path:.200}` that {problem}")]
    Field { path: String, problem: String },
}

pub fn parse(text: &str, max_depth: usize) -> Result<Value, Unreadable> {
    value(serde_json::from_str(text)?, max_depth, 0)
}

fn value(raw: &RawValue, max_depth: usize, depth: usize) -> Result<Value, Unreadable> {
    let text = raw.get();
    let refused = |problem: String| Unreadable::Field { path: String::new(), problem };
    let inner = |step: &dyn std::fmt::Display, raw| {
        value(raw, max_depth, depth + 1).map_err(|error| match error {
            Unreadable::Field { path, problem } => {
                Unreadable::Field { path: format!("{step}{}{path}", if path.is_empty() { "" } else { "." }), problem }
            }
            other => other,
        })
    };
    match text.as_bytes().first() {
        Some(b'{' | b'[') if depth == max_depth => Err(Unreadable::TooDeep(max_depth)),
        Some(b'{') => {
            let members: BTreeMap<String, &RawValue> = serde_json::from_str(text)?;
            if members.contains_key(MARK) {
                return Err(refused(format!("has the key {MARK:?}, which is reserved")));
            }
            members.into_iter().map(|(name, raw)| inner(&name, raw).map(|value| (name, value))).collect()
        }
        Some(b'[') => {
            let elements: Vec<&RawValue> = serde_json::from_str(text)?;
            elements.into_iter().enumerate().map(|(place, raw)| inner(&place, raw)).collect()
        }
        Some(b'-' | b'0'..=b'9') => {
            exactly(text).ok_or_else(|| refused("is a number too large or too small to keep".to_owned()))
        }
        _ => Ok(serde_json::from_str(text)?),
    }
}
