//! The rows that show the reserved param `$call`.

use serde::Deserialize;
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
        for (name, value) in unnamed {
            let files = (part == "files" && masks.over(name, value).is_none()).then(|| files_in_words(value)).flatten();
            let lines = files.unwrap_or_else(|| vec![masks.show_field(name, value)]);
            rows.extend(lines.into_iter().map(|line| private(format!("{word} {}", label_of(name)), line)));
        }
    }
    for (part, value) in &call {
        rows.push(match value["count"].as_u64().filter(|_| part == UNSHOWN) {
            Some(count) => Detail::new("Not shown", format!("({count} more, which are too large to show)")),
            None => private(format!("Its {}", label_of(part)), masks.show_field(part, value)),
        });
    }
    rows
}

/// An uploaded file, as a guard describes it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    name: String,
    #[serde(rename = "type")]
    media_type: String,
    bytes: u64,
    sha256: String,
}

/// A line for each file. `None` if the value is anything else, and so must be shown as it is.
fn files_in_words(value: &Value) -> Option<Vec<String>> {
    let files = if value.is_array() { Vec::deserialize(value).ok()? } else { vec![File::deserialize(value).ok()?] };
    let line = |File { name, media_type, bytes, sha256 }| {
        let is_plain = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/.+-".contains(&byte));
        let kind = if media_type.is_empty() { "no type" } else { &media_type };
        (is_plain(&media_type) && is_plain(&sha256))
            .then(|| format!("{} ({kind}, {bytes} bytes, SHA-256 {sha256})", exact_text(&name)))
    };
    files.into_iter().map(line).collect::<Option<Vec<_>>>().filter(|lines| !lines.is_empty())
}

/// A form's `"5"` is the same as the number 5.
fn is_same(named: &Value, carried: &Value) -> bool {
    named == carried || Decimal::of(named).is_some_and(|number| carried.as_str() == Some(&number.in_full()))
}
