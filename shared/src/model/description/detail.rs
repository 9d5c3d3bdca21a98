//! The description, as a challenge and a mail hold it.

use serde::{Deserialize, Serialize};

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
}

impl Detail {
    pub fn new(label: impl Into<String>, value: impl Into<String>) -> Self {
        Self { label: label.into(), value: value.into(), before: None }
    }
}

impl Description {
    pub fn only(summary: impl Into<String>) -> Self {
        Self { summary: summary.into(), details: Vec::new(), destructive: false, button: None }
    }
}
