//! The name of a person, an agency or a passkey.

use serde::{Deserialize, Deserializer};

use super::checked::{CheckedText, checked_text};
use super::email::Email;
use crate::base::error::{Error, Result};
use crate::base::text::is_blank;
use crate::base::words::{composed, trim_words};

const MAX_CHARACTERS: usize = 200;

checked_text! {
    /// Any text that shows something. Whatever shows a name escapes it.
    Name
}

impl Name {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let name = composed(trim_words(text));
        match !is_blank(&name) && name.chars().count() <= MAX_CHARACTERS {
            true => Ok(Self(name)),
            false => Err("must be 1 to 200 characters long, and not look blank"),
        }
    }

    /// For a name that is kept elsewhere, and that its owner cannot shorten here.
    pub(crate) fn cut_to_fit(text: &str) -> String {
        composed(trim_words(text)).chars().take(MAX_CHARACTERS).collect()
    }

    /// Stands in where nobody has given a name.
    pub fn from_email(email: &Email) -> Self {
        Self(email.local_part().chars().take(MAX_CHARACTERS).collect())
    }

    /// For a field of a stored item, whose name was checked by the rules of its day.
    pub(crate) fn stored<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self)
    }
}
