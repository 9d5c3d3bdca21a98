//! Bans in columns whose names give no hint of them. Only the operator knows whether they count.

use countersign::internal::base::input;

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
        let object = cell.text.starts_with('{').then(|| input::object(cell.text.as_bytes()).ok()).flatten();
        for (key, value) in object.into_iter().flatten() {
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
                inner.push((name, text));
            }
        }
    }
    inner.iter().for_each(|(name, text)| row.push(name, UNCLEAR, text));
}
