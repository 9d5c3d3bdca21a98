//! The names of fields in a rule, which holds however a caller spells them.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};
use unicode_normalization::UnicodeNormalization;

use crate::base::text::{is_shapeless, tidy};

/// A set in which letter case, outer spaces and invisible characters make no difference.
#[derive(Clone, Default)]
pub struct FieldNames {
    /// Each name as it was written, under its folded form.
    names: BTreeMap<String, String>,
}

impl FieldNames {
    pub const NONE: Self = Self { names: BTreeMap::new() };

    pub fn contains(&self, name: &str) -> bool {
        !self.names.is_empty() && self.names.contains_key(&folded(name))
    }

    /// As they were written.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.values().map(String::as_str)
    }
}

impl<T: AsRef<str>> FromIterator<T> for FieldNames {
    fn from_iter<I: IntoIterator<Item = T>>(names: I) -> Self {
        Self { names: names.into_iter().map(|name| (folded(name.as_ref()), name.as_ref().to_owned())).collect() }
    }
}

impl Serialize for FieldNames {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

fn folded(name: &str) -> String {
    tidy(&name.replace(is_shapeless, "")).nfkc().collect::<String>().to_lowercase()
}
