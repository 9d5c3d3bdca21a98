//! A JSON body, and its fields.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::base::error::{Code, Error, Result};
use crate::base::json::{self, Unreadable};

pub const MAX_BODY_BYTES: usize = 64 * 1024;

/// Parts of a body are stored inside audit records, which must stay within `MAX_STORED_DEPTH`.
const MAX_DEPTH: usize = 64;
pub const MAX_STORED_DEPTH: usize = 128;

pub type Object = Map<String, Value>;

/// The fields that hold people's own words. A program that cuts such a text to length can leave half of an emoji.
const FREE_TEXT: [&str; 4] = ["attributes", "name", "reason", "user.name"];

/// Reads a body as a JSON object. No body is an empty object.
pub fn object(body: &[u8]) -> Result<Object> {
    read(body, &FREE_TEXT)
}

/// As `object`, for a body whose every field is part of an intent, and so must be taken exactly as it is.
pub fn exact_object(body: &[u8]) -> Result<Object> {
    read(body, &[])
}

fn read(body: &[u8], free_text: &[&str]) -> Result<Object> {
    if body.len() > MAX_BODY_BYTES {
        return Err(too_large());
    }
    let invalid = |message: String| Error::new(Code::InvalidRequest, message);
    let text = std::str::from_utf8(body)
        .map_err(|error| invalid(format!("The body is not valid UTF-8 at byte {}.", error.valid_up_to())))?;
    match text.trim_start_matches('\u{feff}').trim() {
        "" => Ok(Object::new()),
        text => match json::parse_with_free_text(text, MAX_DEPTH, free_text) {
            Ok(value) => match (json::is_long(&value), value) {
                (false, Value::Object(object)) => Ok(object),
                _ => Err(invalid("The body must be a JSON object.".to_owned())),
            },
            Err(Unreadable::Field { path, problem }) if !path.is_empty() => {
                Err(Error::invalid(&format!("{path:.200}"), problem))
            }
            Err(error) => Err(invalid(format!("The body {error}."))),
        },
    }
}

pub fn too_large() -> Error {
    Error::new(Code::PayloadTooLarge, "The body is larger than 64 KiB.")
}

/// Reads an object's fields. An error names the field and never quotes its value, which may be secret.
pub fn fields<T: DeserializeOwned>(object: Object) -> Result<T> {
    fields_besides(object, &[])
}

/// As `fields`, where the caller has dealt with the fields `others` itself. The error for an unknown field lists them
/// among the known ones.
pub fn fields_besides<T: DeserializeOwned>(object: Object, others: &[&str]) -> Result<T> {
    // Only a field that holds the caller's own JSON has room for one, and then inside it.
    if let Some((name, _)) = object.iter().find(|(_, value)| json::is_long(value)) {
        return Err(Error::invalid(&format!("{name:.200}"), "is a number with more digits than this field can hold"));
    }
    serde_path_to_error::deserialize(Value::Object(object)).map_err(|error| {
        let (path, reason) = (error.path().to_string(), error.inner().to_string());
        let expected = reason.rsplit_once(", expected ").map(|(_, expected)| plain_words(expected));
        if let Some(field) = reason.strip_prefix("missing field ") {
            let parent = if path == "." { String::new() } else { format!("{path}.") };
            return Error::invalid(&format!("{parent}{}", field.trim_matches('`')), "is required");
        }
        let path: String = path.chars().take(200).collect();
        if reason.starts_with("unknown field") {
            let own = expected.into_iter().flat_map(|expected| expected.split('`').skip(1).step_by(2));
            let is_top_level = error.path().iter().count() == 1;
            let known = own.chain(others.iter().copied().filter(|_| is_top_level));
            return unknown_field(&path, &Vec::from_iter(known));
        }
        match expected {
            Some(expected) => Error::invalid(&path, format!("must be {expected}")),
            None => Error::invalid(&path, reason),
        }
    })
}

pub(crate) fn unknown_field(path: &str, known: &[&str]) -> Error {
    let expected = match known {
        [] => String::new(),
        [only] => format!("; expected `{only}`"),
        _ => format!("; expected one of `{}`", known.join("`, `")),
    };
    Error::invalid(&format!("{path:.200}"), format!("is not a field here{expected}"))
}

/// The variant that `text` names, in any letter case. `choices` lists them for the error.
pub(crate) fn one_of<T: DeserializeOwned>(field: &str, text: &str, choices: &str) -> Result<T> {
    serde_json::from_value(text.to_lowercase().into()).map_err(|_| Error::invalid(field, format!("must be {choices}")))
}

fn plain_words(expected: &str) -> &str {
    match expected {
        "u8" | "u32" | "u64" | "usize" => "a whole number, not negative",
        "i64" => "a whole number",
        "f64" => "a number",
        "a map" => "an object",
        "a sequence" => "an array",
        other if other.starts_with("struct ") => "an object",
        other => other,
    }
}

/// Refuses a number outside `range`, by the name of its field.
pub fn within<T: PartialOrd + std::fmt::Display>(
    field: &str,
    value: Option<T>,
    range: std::ops::RangeInclusive<T>,
) -> Result<()> {
    match value {
        Some(value) if !range.contains(&value) => {
            Err(Error::invalid(field, format!("must be from {} to {}", range.start(), range.end())))
        }
        _ => Ok(()),
    }
}
