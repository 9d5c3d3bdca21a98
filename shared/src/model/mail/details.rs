//! What a code approves, as its mail shows it. A mail cannot be opened further, so what is cut is counted.

use html_escape::encode_quoted_attribute as escape;
use serde::{Deserialize, Serialize};

use crate::base::shown::cut;
use crate::model::description::{Description, Detail};

const MAX_LABEL_CHARACTERS: usize = 200;
const MAX_VALUE_CHARACTERS: usize = 2000;
/// Mail programs cut a long message without saying what they left out.
const MAX_CHARACTERS: usize = 12_000;
const MAX_LINES: usize = 100;
const WARNING: &str = "This cannot be undone.";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Details {
    lines: Vec<Detail>,
    destructive: bool,
    /// The intent names a target or params, so the summary cannot stand for it.
    pub is_required: bool,
}

impl Details {
    pub fn of(description: &Description, is_required: bool) -> Self {
        let (mut lines, mut characters) = (Vec::new(), 0);
        for (place, Detail { label, value, before, not_in_mail }) in description.details.iter().enumerate() {
            if place == MAX_LINES || characters > MAX_CHARACTERS {
                let rest = description.details.len() - place;
                lines.push(Detail::new(
                    "Not shown",
                    format!("({rest} more detail{})", if rest == 1 { "" } else { "s" }),
                ));
                break;
            }
            let value = if *not_in_mail { "(not shown in mail)" } else { value };
            let (label, value) = (cut(label, MAX_LABEL_CHARACTERS), cut(value, MAX_VALUE_CHARACTERS));
            let before = before.as_ref().map(|before| cut(before, MAX_VALUE_CHARACTERS));
            characters += [&label, &value].into_iter().chain(&before).map(|text| text.chars().count()).sum::<usize>();
            lines.push(Detail { before, ..Detail::new(label, value) });
        }
        Self { lines, destructive: description.destructive, is_required }
    }

    fn is_empty(&self) -> bool {
        self.lines.is_empty() && !self.destructive
    }

    /// On lines of their own, with an empty one before them.
    pub fn text(&self) -> String {
        let line = |Detail { label, value, before, .. }: &Detail| {
            format!(
                "\n{label}: {value}{}",
                before.as_ref().map(|before| format!("\n    was: {before}")).unwrap_or_default()
            )
        };
        let warning = if self.destructive { format!("\n{WARNING}") } else { String::new() };
        if self.is_empty() {
            String::new()
        } else {
            format!("{}{warning}\n", String::from_iter(self.lines.iter().map(line)))
        }
    }

    /// Each text has an element and a direction of its own, so that none can reorder another.
    pub fn html(&self) -> String {
        const CELL: &str =
            "padding:4px 16px 4px 0;vertical-align:top;text-align:left;white-space:pre-wrap;word-break:break-word";
        let row = |Detail { label, value, before, .. }: &Detail| {
            let before = before.as_ref().map(|before| {
                format!(r#"<div style="color:#586374">was: <span dir="auto">{}</span></div>"#, escape(before))
            });
            let (label, value, before) = (escape(label), escape(value), before.unwrap_or_default());
            format!(
                r#"<tr><th dir="auto" style="{CELL}">{label}</th><td style="{CELL}"><span dir="auto">{value}</span>{before}</td></tr>"#
            )
        };
        let warning = if self.destructive {
            format!(r#"<p style="color:#b9232d"><strong>{WARNING}</strong></p>"#)
        } else {
            String::new()
        };
        match self.is_empty() {
            true => String::new(),
            false => format!(
                r#"<table style="margin-top:12px">{}</table>{warning}"#,
                String::from_iter(self.lines.iter().map(row))
            ),
        }
    }
}
