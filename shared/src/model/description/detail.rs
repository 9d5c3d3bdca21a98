//! The description, as a challenge and a mail hold it.

use serde::{Deserialize, Serialize};

use crate::base::shown::{exact_text, quoted};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Description {
    pub summary: String,
    pub details: Vec<Detail>,
    /// It cannot be taken back.
    pub destructive: bool,
    /// For a destructive action, the few words that name it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub button: Option<String>,
}

/// Each part is one line of text that is safe to show.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    pub label: String,
    pub value: String,
    /// The value that it replaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub before: Option<String>,
    /// A mail has its label, but not its value.
    #[serde(default, rename = "notInMail", skip_serializing_if = "std::ops::Not::not")]
    pub not_in_mail: bool,
}

impl Detail {
    pub fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        Self { label: label.into(), value: value.into(), before: None, not_in_mail: false }
    }
}

impl Description {
    pub fn only(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), details: Vec::new(), destructive: false, button: None }
    }
}

/// In a mail a colon ends the label.
pub(super) fn label_of(text: &str) -> String {
    if text.contains(':') { quoted(text) } else { exact_text(text) }
}
