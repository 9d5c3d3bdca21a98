//! The values that a description leaves out, and the words that it has in their place.

use serde_json::Value;

use crate::base::input::FieldNames;
use crate::base::shown::{HIDDEN, SET, exact};
use crate::model::secrets::Secrets;

#[derive(Default)]
pub(super) struct Masks {
    /// The fields that the reader's role may not see.
    pub hidden: FieldNames,
    pub secrets: Secrets,
}

impl Masks {
    /// The words in place of this field's value, if it is left out.
    pub fn over(&self, name: &str, value: &Value) -> Option<&'static str> {
        if self.hidden.contains(name) {
            return Some(HIDDEN);
        }
        self.secrets.include(name, value).then_some(SET)
    }

    /// The value as one line, without the fields inside it that are left out.
    pub fn show(&self, value: &Value) -> String {
        exact(value, &|name, value| self.over(name, value))
    }

    pub fn show_field(&self, name: &str, value: &Value) -> String {
        self.over(name, value).map_or_else(|| self.show(value), str::to_owned)
    }
}
