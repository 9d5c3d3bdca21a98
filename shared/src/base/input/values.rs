//! Ids, passwords and attributes.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::body::{MAX_STORED_DEPTH, Object};
use super::checked::{CheckedText, checked_text};
use crate::base::error::{Error, Result};
use crate::base::json;
use crate::base::secret::{Digest, Secret};
use crate::base::text::tidy;

checked_text! {
    /// Safe inside a key, a path and a log line.
    Id
}

impl Id {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let text = tidy(text);
        let safe = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
        match safe && (1..=128).contains(&text.len()) {
            true => Ok(Self(text.to_owned())),
            false => Err("must be 1 to 128 letters, digits, '_' or '-'"),
        }
    }

    /// Only if `text` needs no tidying.
    pub(crate) fn exact(text: &str) -> Option<Self> {
        Self::parse(text).ok().filter(|id| id.0 == text)
    }

    pub fn random(prefix: &str) -> Self {
        Self(format!("{prefix}_{}", uuid::Uuid::new_v4().simple()))
    }

    /// The same for the same digest, of which it holds the first half.
    pub(crate) fn derived(prefix: &str, digest: &Digest) -> Self {
        Self(format!("{prefix}_{}", &digest.as_str()[..32]))
    }

    /// Sorts after every id that this process made before, so records of one millisecond keep their order.
    pub(crate) fn ordered(prefix: &str) -> Self {
        Self(format!("{prefix}_{}", uuid::Uuid::now_v7().simple()))
    }
}

/// A password exactly as it was typed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct Password(pub(crate) Secret);

impl TryFrom<String> for Password {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match text.len() {
            0 => Err("must not be empty"),
            1..=1024 => Ok(Self(Secret::new(text))),
            _ => Err("must be at most 1,024 bytes long"),
        }
    }
}

/// The adopter's own fields on a user or an agency. They are stored as JSON text, because DynamoDB
/// refuses some numbers and depths that JSON allows.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Attributes(pub Object);

impl From<Attributes> for String {
    fn from(attributes: Attributes) -> Self {
        json::text(&Value::Object(attributes.0))
    }
}

impl TryFrom<String> for Attributes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        match json::parse(&text, MAX_STORED_DEPTH) {
            Ok(Value::Object(object)) => Ok(Self(object)),
            _ => Err("is not a JSON object"),
        }
    }
}
