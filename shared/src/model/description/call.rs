//! The rows that show the reserved param `$call`.

use serde_json::Value;

use super::detail::{Detail, label_of};
use super::masks::Masks;
use crate::base::input::Object;
use crate::base::json::{Decimal, is_long};
use crate::base::shown::exact_text;
use crate::model::call::{NAMED_PARTS, UNSHOWN};

/// A value is left out if one of `params` shows it already under the same name.
pub(super) fn rows(mut call: Object, params: &Object, masks: &Masks) -> Vec<Detail> {
    let private = |label: String, value: String| Detail { not_in_mail: true, ..Detail::new(label, value) };
    let mut rows = Vec::new();

    let is_plain =
        |part: &str| call.get(part).is_some_and(|value| value.is_string() && masks.over(part, value).is_none());
    if is_plain("method") && is_plain("path") {
        let parts = ["method", "path"].map(|part| call.remove(part).unwrap_or_default());
        let address = parts.each_ref().map(|part| part.as_str().unwrap_or_default()).join(" ");
        rows.push(private("Sent to".to_owned(), exact_text(&address)));
    }
    for (part, word) in NAMED_PARTS {
        let is_open = |value: &&Value| !is_long(value) && masks.over(part, value).is_none();
        let Some(Value::Object(named)) = call.get(part).filter(is_open).cloned() else { continue };
        call.remove(part);
        let unnamed =
            named.iter().filter(|(name, value)| !params.get(*name).is_some_and(|given| is_same(given, value)));
        rows.extend(
            unnamed.map(|(name, value)| private(format!("{word} {}", label_of(name)), masks.show_field(name, value))),
        );
    }
    for (part, value) in &call {
        rows.push(match value["count"].as_u64().filter(|_| part == UNSHOWN) {
            Some(count) => Detail::new("Not shown", format!("({count} more, which are too large to show)")),
            None => private(format!("Its {}", label_of(part)), masks.show_field(part, value)),
        });
    }
    rows
}

/// A form's `"5"` is the same as the number 5.
fn is_same(named: &Value, carried: &Value) -> bool {
    named == carried || Decimal::of(named).is_some_and(|number| carried.as_str() == Some(&number.in_full()))
}
