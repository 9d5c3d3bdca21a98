//! An email address has one normal form, so that every spelling reaches the same account and the
//! same counters.

use unicode_normalization::UnicodeNormalization;

use super::checked::{CheckedText, checked_text};
use crate::base::error::{Error, Result};
use crate::base::text::is_invisible;

const PLACEHOLDER_DOMAIN: &str = "@unverified.invalid";

checked_text! {
    /// Lower case, in Unicode NFKC, with the domain in its ASCII form.
    Email
}

impl Email {
    /// Also takes what mail programs put on the clipboard: `mailto:` links and `Name <address>`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        const MALFORMED: &str = "must be an email address such as sam@example.com";
        let visible: String = text.chars().filter(|&character| !is_invisible(character)).nfkc().collect();
        let folded: String = visible.to_lowercase().nfkc().collect();
        let address = folded.trim();
        let address =
            address.strip_suffix('>').and_then(|rest| rest.split_once('<')).map_or(address, |(_, inner)| inner.trim());
        let address = address.strip_prefix("mailto:").unwrap_or(address);
        let (local, domain) = address.split_once('@').ok_or(MALFORMED)?;
        let domain = idna::domain_to_ascii_strict(domain.strip_suffix('.').unwrap_or(domain)).map_err(|_| MALFORMED)?;
        if !local.split('.').all(is_atom) || !domain.contains('.') {
            return Err(MALFORMED);
        }
        match format!("{local}@{domain}") {
            address if address.len() > 254 => Err("must be at most 254 bytes long"),
            address => Ok(Self(address)),
        }
    }

    /// Stands in for someone whose provider has verified no address. No mail is sent to it.
    pub(crate) fn placeholder(name: &str) -> Result<Self> {
        Self::from_field("email", &format!("{name}{PLACEHOLDER_DOMAIN}"))
    }

    pub(crate) fn is_placeholder(&self) -> bool {
        self.0.ends_with(PLACEHOLDER_DOMAIN)
    }

    pub fn local_part(&self) -> &str {
        self.0.split('@').next().unwrap_or_default()
    }
}

fn is_atom(atom: &str) -> bool {
    let allowed = |character: char| match character.is_ascii() {
        true => character.is_ascii_alphanumeric() || "!#$%&'*+-/=?^_`{|}~".contains(character),
        false => !character.is_whitespace() && !character.is_control(),
    };
    !atom.is_empty() && atom.chars().all(allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_has_one_form() {
        for spelling in [
            "sam@example.com",
            "  Sam@Example.COM\r\n",
            "\u{feff}sam@example.com\u{200b}\u{a0}",
            "\u{202a}sam@example.com\u{202c}",
            "ｓａｍ＠ｅｘａｍｐｌｅ．ｃｏｍ",
            "mailto:sam@example.com",
            "Sam Smith <sam@example.com>",
            "sam@example.com.",
        ] {
            assert_eq!(Email::parse(spelling).unwrap().as_str(), "sam@example.com", "{spelling:?}");
        }
        assert_eq!(Email::parse("Jose\u{301}@Bücher.example").unwrap().as_str(), "josé@xn--bcher-kva.example");
        assert_eq!(Email::parse("o'neil+tag@example.com").unwrap().as_str(), "o'neil+tag@example.com");
    }

    #[test]
    fn what_is_not_one_address_is_refused() {
        let long = format!("{}@example.com", "a".repeat(243));
        for text in [
            "",
            "sam",
            "sam@",
            "@example.com",
            "sam@example",
            "a@b@example.com",
            "s am@example.com",
            "sam@example.com\nBcc: x",
            "a..b@example.com",
            "<a@example.com>, <b@example.com>",
            &long,
        ] {
            assert!(Email::parse(text).is_err(), "{text:?}");
        }
    }
}

#[cfg(test)]
mod properties;
