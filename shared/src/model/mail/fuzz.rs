//! What must hold of any template that is accepted, whatever is put into it.

use super::details::Details;
use super::event::MailEvent;
use super::template::{Template, Values};
use crate::base::input::Id;

impl MailEvent {
    /// Lines of four dashes part the subject, the text, a value and any HTML.
    pub fn fuzz(data: &[u8]) {
        let (data, event) = (String::from_utf8_lossy(data), Self::Reauthentication);
        let mut parts = data.split("\n----\n").map(str::to_owned);
        let [subject, text, value] = [(); 3].map(|()| parts.next().unwrap_or_default());
        let template = Template { subject, text, html: parts.next() };
        if template.check(&event.placeholders(), event.secret_placeholder()).is_err() {
            return;
        }
        let mut details = Details::default();
        details.is_required = true;
        let render = |value: &str, code, link| {
            let [email, name, account_id, site_url, app, summary] = [value; 6];
            let values = Values { details: &details, email, name, account_id, site_url, app, summary, code, link };
            let letter = template.render(&Id::random("out"), &values);
            [letter.subject, letter.text, letter.html]
        };
        let letter = render(&value, "111111", "");
        assert!(!letter[0].contains(['\r', '\n']), "the subject has two lines");
        assert_eq!(letter, render(&value, "111111", "a secret"), "a value is read as a placeholder");
        assert!(letter.iter().zip(render(&value, "222222", "")).skip(1).all(|(one, other)| *one != other), "no code");
        let marks = |html: &str| html.matches(['<', '>', '"', '\'']).count();
        assert_eq!(marks(&letter[2]), marks(&render("plain", "111111", "")[2]), "a value is read as HTML");
    }
}

#[test]
fn the_kept_inputs_pass() {
    crate::base::seeded::replay("template", MailEvent::fuzz);
}
