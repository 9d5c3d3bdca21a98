//! An approval rule in words.

use serde_json::Value;

use super::names::{Kind, Reader};
use crate::base::Result;
use crate::base::input::Id;
use crate::base::shown::quoted;
use crate::model::settings::Rule;

/// `None` for a value that is no rule, or that only tidying would make one.
pub(super) fn in_words(reader: &Reader<'_>, value: &Value) -> Result<Option<String>> {
    let rule = serde_json::from_value::<Rule>(value.clone()).ok();
    let Some(rule) = rule.filter(|rule| serde_json::json!(rule) == *value) else { return Ok(None) };
    let named = |id: &Id| {
        Ok(reader
            .short_name(Kind::User, id)?
            .map_or_else(|| format!("id {id}"), |address| format!("{address} (id {id})")))
    };
    let approvers = rule.approvers.iter().map(named).collect::<Result<Vec<_>>>()?.join(", ");
    let when = rule.when.as_ref().map(|when| format!(", when {} is at least {}", quoted(&when.param), when.at_least));
    Ok(Some(format!("{} of {approvers}, within {} h{}", rule.required, rule.hours(), when.unwrap_or_default())))
}
