//! The server's sentence for the person who is asked to approve an action.
//!
//! Its placeholders are `{target}`, or `{name}` for a param. `{name:user}` and `{name:agency}` show that id's address
//! or name, and `{*}` lists the params' names.

use serde_json::Value;

use super::masks::Masks;
use super::names::{Kind, Reader};
use crate::base::input::Id;
use crate::base::shown::{cut, harmless, harmless_name};
use crate::base::{Result, pieces};
use crate::model::call::CALL;
use crate::model::intent::Intent;

const BRACES: [&str; 2] = ["{", "}"];
const MAX_VALUE_CHARACTERS: usize = 254;

/// What no longer exists is shown by its id.
pub(super) fn render(sentence: &str, intent: &Intent, reader: &Reader<'_>, masks: &Masks) -> Result<String> {
    let filled = |placeholder| -> Result<String> {
        let (name, kind) = parts(placeholder);
        if let Some(mask) =
            intent.params.get(name).filter(|_| name != "target").and_then(|value| masks.over(name, value))
        {
            return Ok(mask.to_owned());
        }
        let names = intent.params.keys().map(String::as_str).filter(|name| *name != CALL);
        let value = match (name, intent.params.get(name)) {
            ("*", _) => Some(Vec::from_iter(names).join(", ")),
            ("target", _) => intent.target.as_ref().map(ToString::to_string),
            (CALL, _) => None,
            (_, Some(Value::String(text))) => Some(text.clone()),
            (_, value) => value.map(|value| masks.show(value)),
        };
        let Some(value) = value.filter(|value| !value.is_empty()) else { return Ok("(not specified)".to_owned()) };
        let named = match kind.zip(Id::exact(&value)) {
            Some((kind, id)) => reader.short_name(kind, &id)?,
            None => None,
        };
        Ok(named.unwrap_or_else(|| cut(&harmless_name(&value), MAX_VALUE_CHARACTERS)))
    };
    let piece =
        |(words, placeholder): (&str, Option<_>)| Ok(harmless(words) + &placeholder.map_or(Ok(String::new()), filled)?);
    pieces(sentence, BRACES).map(piece).collect::<Result<_>>()
}

/// What the sentence says that this param, or `target`, is the id of.
pub(super) fn kind_of(sentence: &str, name: &str) -> Option<Kind> {
    let placeholders = pieces(sentence, BRACES).filter_map(|(_, placeholder)| placeholder.map(parts));
    placeholders.filter(|(placed, _)| *placed == name).find_map(|(_, kind)| kind)
}

fn parts(placeholder: &str) -> (&str, Option<Kind>) {
    match placeholder.split_once(':') {
        Some((name, "user")) => (name, Some(Kind::User)),
        Some((name, "agency")) => (name, Some(Kind::Agency)),
        Some((name, _)) => (name, None),
        None => (placeholder, None),
    }
}
