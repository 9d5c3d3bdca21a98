//! A mail's words. Values are put in once and never read again, so a name stays text.

use html_escape::encode_quoted_attribute as escape;
use serde::{Deserialize, Serialize};

use super::details::Details;
use super::placement::{MARK, check_html, check_text};
use crate::base::input::Id;
use crate::base::{Error, Result, is_blank, one_line, pieces};
use crate::platform::Letter;

const BRACES: [&str; 2] = ["{{", "}}"];
const DETAILS: &str = "actiondetails";

#[derive(Clone, Serialize, Deserialize)]
pub struct Template {
    pub subject: String,
    pub text: String,
    /// Without it, the HTML part is made from `text`.
    pub html: Option<String>,
}

pub(super) struct Values<'a> {
    pub details: &'a Details,
    pub email: &'a str,
    pub name: &'a str,
    pub account_id: &'a str,
    pub site_url: &'a str,
    pub app: &'a str,
    pub summary: &'a str,
    pub code: &'a str,
    pub link: &'a str,
}

impl Values<'_> {
    fn get(&self, placeholder: &str) -> Option<&str> {
        Some(match placeholder {
            "emailuser" => self.email,
            "username" => self.name,
            "_id" => self.account_id,
            "siteurl" => self.site_url,
            "appname" => self.app,
            "actionsummary" => self.summary,
            "codeconfirmation" => self.code,
            "link" => self.link,
            _ => return None,
        })
    }
}

impl Template {
    pub(super) fn check(&self, known: &[&str], required: Option<&str>) -> Result<()> {
        let parts = [
            ("subject", Some(&self.subject), 200),
            ("text", Some(&self.text), 20_000),
            ("html", self.html.as_ref(), 40_000),
        ];
        for (part, source, most) in parts.into_iter().filter_map(|(part, source, most)| Some((part, source?, most))) {
            let refused = |problem: String| Err(Error::invalid(&format!("template.{part}"), problem));
            if is_blank(source) || source.chars().count() > most {
                return refused(format!("must be 1 to {most} characters long"));
            }
            if pieces(source, BRACES).any(|(words, _)| words.contains("{{")) {
                return refused("has a {{ without its }}".to_owned());
            }
            let used: Vec<_> = pieces(source, BRACES).filter_map(|(_, placeholder)| placeholder).collect();
            let is = |used: &str, name: &str| normalised(used).eq_ignore_ascii_case(name);
            if let Some(unknown) = used.iter().find(|used| !known.iter().any(|name| is(used, name))) {
                let unknown: String = one_line(unknown.trim()).chars().take(100).collect();
                return refused(format!("has the unknown placeholder {unknown}; this mail has {}", known.join(", ")));
            }
            if let Some(name) = required.filter(|name| part != "subject" && !used.iter().any(|used| is(used, name))) {
                return refused(format!("must hold the placeholder {{{{ .{name} }}}}"));
            }
        }
        self.check_placement(known)
    }

    /// Refuses a template that could send a link, a code or what is approved to another host.
    pub(super) fn check_placement(&self, known: &[&str]) -> Result<()> {
        let private = ["Link", "CodeConfirmation", "ActionSummary", "ActionDetails"];
        // Any other value may be empty, or be the beginning of an address.
        let cases = private.into_iter().filter(|name| known.contains(name)).flat_map(|name| [(name, ""), (name, "x/")]);
        for (name, others) in cases {
            let sample = |source: &str, line_break| {
                let source =
                    if known.contains(&"ActionDetails") { with_details(source, line_break) } else { source.to_owned() };
                with_mark(&source, name, others)
            };
            let html = self.html.as_deref().map(|html| {
                let (body, end) = split_at_end_of_body(html);
                sample(body, "<br>") + &with_mark(end, name, others)
            });
            let checks = [
                ("subject", check_text(&with_mark(&self.subject, name, others))),
                ("text", check_text(&sample(&self.text, "\n"))),
                ("html", html.map_or(Ok(()), |html| check_html(&html, name == "Link"))),
            ];
            for (part, check) in checks {
                check.map_err(|place| {
                    Error::invalid(&format!("template.{part}"), format!("has {{{{ .{name} }}}} {place}"))
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn render(&self, id: &Id, values: &Values<'_>) -> Letter {
        let plain =
            |source: &str| fill(source, values, &values.details.text(), str::to_owned, |_, value| value.to_owned());
        let completed = |source: &str, line_break| {
            if values.details.is_required { with_details(source, line_break) } else { source.to_owned() }
        };
        let text = completed(&self.text, "\n");
        let html = match &self.html {
            Some(html) => {
                let (body, end) = split_at_end_of_body(html);
                let source = completed(body, "<br>") + end;
                fill(&source, values, &values.details.html(), str::to_owned, |_, value| escape(value).into_owned())
            }
            None => html_from(&text, values),
        };
        let (subject, text) = (one_line(&plain(&self.subject)), plain(&text));
        Letter { id: id.to_string(), to: values.email.to_owned(), subject, text, html }
    }
}

/// A code's mail shows what it approves even if its template has no place for that.
fn with_details(source: &str, line_break: &str) -> String {
    let has =
        |name| pieces(source, BRACES).any(|(_, placeholder)| placeholder.is_some_and(|used| normalised(used) == name));
    let wanted = [("actionsummary", "{{ .ActionSummary }}"), (DETAILS, "{{ .ActionDetails }}")];
    let missing = wanted.into_iter().filter(|(name, _)| !has(*name));
    missing.fold(source.to_owned(), |source, (_, placeholder)| source + line_break + placeholder)
}

fn split_at_end_of_body(html: &str) -> (&str, &str) {
    html.split_at(html.to_ascii_lowercase().rfind("</body").unwrap_or(html.len()))
}

/// The source with `MARK` for the placeholder `name`, and `others` for the rest.
fn with_mark(source: &str, name: &str, others: &str) -> String {
    let piece = |(words, placeholder): (&str, Option<&str>)| {
        let Some(placeholder) = placeholder.map(normalised) else { return words.to_owned() };
        let value = if placeholder.eq_ignore_ascii_case(name) { MARK } else { others };
        // The details are lines of their own.
        if placeholder == DETAILS { format!("{words} {value} ") } else { format!("{words}{value}") }
    };
    pieces(source, BRACES).map(piece).collect()
}

fn html_from(text: &str, values: &Values<'_>) -> String {
    let words = |words: &str| escape(words).replace('\n', "<br>\n");
    let body = fill(text.trim_end(), values, &values.details.html(), words, |placeholder, value| {
        match (placeholder, escape(value)) {
            ("link" | "siteurl", url) => format!(r#"<a href="{url}">{url}</a>"#),
            ("codeconfirmation", code) => {
                format!(r#"<strong style="font-size:24px;letter-spacing:3px">{code}</strong>"#)
            }
            (_, text) => text.into_owned(),
        }
    });
    format!(
        r#"<!doctype html><html><body style="font:16px/1.5 system-ui,sans-serif;max-width:560px">{body}</body></html>"#
    )
}

/// `details` are in this part's format already.
fn fill(
    source: &str,
    values: &Values<'_>,
    details: &str,
    words: impl Fn(&str) -> String,
    value: impl Fn(&str, &str) -> String,
) -> String {
    let piece = |(before, placeholder): (&str, Option<&str>)| match placeholder.map(normalised).unwrap_or_default() {
        name if name == DETAILS => words(before) + details,
        name => words(before) + &values.get(&name).map(|text| value(&name, &one_line(text))).unwrap_or_default(),
    };
    pieces(source, BRACES).map(piece).collect()
}

fn normalised(placeholder: &str) -> String {
    placeholder.trim().trim_start_matches('.').to_lowercase()
}
