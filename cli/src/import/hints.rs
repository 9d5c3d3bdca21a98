//! Bans and second factors in columns whose names give no hint of them. Only the operator knows whether such a ban counts.

use countersign::internal::base::input::MAX_STORED_DEPTH;
use countersign::internal::base::json::{self, Unreadable};
use serde_json::Value as Json;

use super::field::Field;
use super::row::{Row, text_of};
use super::values::Value;
use super::vocabulary::{Bar, Meaning, When, bar_named, letters, meaning};

const UNCLEAR: Option<Field> = Some(Field::Standing(Meaning::Unclear));
/// How the names of columns end that sort people into kinds.
const KINDS: [&str; 6] = ["type", "group", "groups", "kind", "level", "auth"];

/// Marks a `user_type` of `banned` as unclear, and adds such a cell for `app_metadata.banned`. `is_given` says whether
/// the operator has named a column.
pub fn mark_hints(row: &mut Row, field: &dyn Fn(&str) -> Option<Field>, is_given: &dyn Fn(&str) -> bool) {
    let (speaks_of_verifying, mut inner) = (row.speaks_of_verifying(), Vec::new());
    for cell in &mut row.cells {
        if !matches!(cell.field, None | Some(Field::Attributes)) || is_given(&cell.key) {
            continue;
        }
        if KINDS.iter().any(|end| cell.key.ends_with(end))
            && (bar_named(&cell.text).is_some() || cell.text == "nologin")
        {
            cell.field = UNCLEAR;
        }
        let object = match cell.text.starts_with('{').then(|| json::parse(&cell.text, MAX_STORED_DEPTH)) {
            Some(Ok(Json::Object(object))) => object,
            // A key that is given twice may hide a ban. The reading of attributes names it.
            Some(Err(Unreadable::Field { path, .. })) if cell.field.is_none() => {
                inner.push((format!("{}.{path}", cell.column), UNCLEAR, String::new()));
                continue;
            }
            _ => continue,
        };
        for (key, value) in object {
            let (name, text) = (format!("{}.{key}", cell.column), text_of(&value));
            let is_no = matches!(Value::parse(&text), Some(Value::Flag(false)));
            let keeps_out = match field(&key) {
                Some(Field::Standing(Meaning::Status)) => bar_named(&text).is_some(),
                // Supabase leaves a stale flag in its metadata.
                Some(Field::Standing(Meaning::Sign(Bar::Unverified, _))) if speaks_of_verifying => false,
                Some(Field::Standing(Meaning::Sign(_, When::No | When::NoTime))) => is_no,
                Some(Field::Standing(Meaning::Sign(_, When::Yes | When::Future))) => !is_no && !text.is_empty(),
                _ => false,
            };
            // The whole name may show another subject, as `subscription.status` does.
            if keeps_out && meaning(&name).is_some() || is_given(&letters(&name)) {
                inner.push((name, UNCLEAR, text));
            } else if matches!(field(&key), Some(Field::Authenticator | Field::AuthenticatorOn | Field::OtherFactor)) {
                inner.push((name, Some(Field::OtherFactor), text));
            }
        }
    }
    inner.iter().for_each(|(name, field, text)| row.push(name, *field, text));
}
