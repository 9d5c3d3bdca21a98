//! An id from someone else's application.

use serde_json::Value;

use super::checked::{CheckedText, checked_text};
use super::values::Id;
use crate::base::error::{Error, Result};
use crate::base::json::Decimal;
use crate::base::text::tidy;

checked_text! {
    /// Any text, never tidied: the application acts on what it sent. A whole number is the same id as its digits.
    ForeignId
}

impl ForeignId {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.len() {
            1..=256 if tidy(text) == text => Ok(Self(text.to_owned())),
            1..=256 => Err("must be an id with nothing around it"),
            _ => Err("must be 1 to 256 bytes long"),
        }
    }

    /// `None` for null.
    pub(crate) fn from_json(field: &str, value: &Value) -> Result<Option<Self>> {
        let digits = Decimal::of(value).map(|number| number.in_full()).filter(|number| !number.contains('.'));
        match value.as_str().or(digits.as_deref()) {
            Some(text) => Self::from_field(field, text).map(Some),
            None if value.is_null() => Ok(None),
            None => Err(Error::invalid(field, "must be text or a whole number")),
        }
    }

    /// If it has the form of one of ours.
    pub(crate) fn as_ours(&self) -> Option<Id> {
        Id::exact(&self.0)
    }
}

impl From<Id> for ForeignId {
    fn from(id: Id) -> Self {
        Self(id.to_string())
    }
}
