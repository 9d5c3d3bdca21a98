//! The checked address.

use serde::{Deserialize, Serialize, Serializer};

use super::{earlier, pasted};
use crate::base::error::{Error, Result};

const PLACEHOLDER_DOMAIN: &str = "@unverified.invalid";
const MAX_BYTES: usize = 254;

/// It is compared, shown and stored in its normal form: lower case, in Unicode NFKC, with plain punctuation and
/// with the domain in its ASCII form.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Email {
    normal: String,
    /// What the first release made of the same text, where that differs. Its items are keyed by this.
    earlier: Option<String>,
}

impl Email {
    /// Also takes what keyboards and mail programs make of an address.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let earlier = earlier::normal_form(text);
        // Whatever the first release stored must still open.
        let stored = || earlier.clone().filter(|earlier| earlier == text);
        match pasted::address(text).filter(|normal| normal.len() <= MAX_BYTES || stored().is_none()).or_else(stored) {
            None => Err("must be an email address such as sam@example.com"),
            Some(normal) if normal.len() > MAX_BYTES => Err("must be at most 254 bytes long"),
            Some(normal) => {
                Ok(Self { earlier: earlier.filter(|earlier| *earlier != normal && earlier.len() <= MAX_BYTES), normal })
            }
        }
    }

    /// As `parse`, with an error that names `field`.
    pub fn from_field(field: &str, text: &str) -> Result<Self> {
        Self::parse(text).map_err(|problem| Error::invalid(field, problem))
    }

    /// Stands in for someone whose provider has verified no address. No mail is sent to it.
    pub(crate) fn placeholder(name: &str) -> Result<Self> {
        Self::from_field("email", &format!("{name}{PLACEHOLDER_DOMAIN}"))
    }

    pub(crate) fn is_placeholder(&self) -> bool {
        self.normal.ends_with(PLACEHOLDER_DOMAIN)
    }

    pub fn as_str(&self) -> &str {
        &self.normal
    }

    pub fn local_part(&self) -> &str {
        self.normal.split('@').next().unwrap_or_default()
    }

    /// The spelling that its items are keyed by, if it was read from the table or is one of `spellings`.
    pub(crate) fn key(&self) -> &str {
        self.earlier.as_deref().unwrap_or(&self.normal)
    }

    /// For an address that is about to be claimed, whose key is its normal form.
    pub(crate) fn afresh(&self) -> Self {
        Self { normal: self.normal.clone(), earlier: None }
    }

    /// Each key that this address may be stored under. The one that was typed is first, because the first release
    /// may hold two accounts for what is now one address.
    pub(crate) fn spellings(&self) -> Vec<Self> {
        let others = earlier::spellings(&self.normal).filter(|spelling| spelling != self.key());
        let keyed =
            |key: String| Self { earlier: Some(key).filter(|key| *key != self.normal), normal: self.normal.clone() };
        [self.clone()].into_iter().chain(others.map(keyed)).collect()
    }

    /// Any text, with what a keyboard swaps in made plain and in lower case, as it would be in an address.
    pub(crate) fn folded(text: &str) -> String {
        pasted::folded(text)
    }

    /// As `spellings`, for what may be only the start of an address. Its normal form is first.
    pub(crate) fn beginnings(text: &str) -> Vec<String> {
        let whole = Self::parse(text).ok();
        let start = whole.as_ref().map_or_else(|| pasted::folded(text), Self::to_string);
        let mut beginnings: Vec<_> = earlier::spellings(&start).collect();
        beginnings.extend(whole.and_then(|whole| whole.earlier).filter(|key| !beginnings.contains(key)));
        beginnings
    }
}

impl PartialEq for Email {
    fn eq(&self, other: &Self) -> bool {
        self.normal == other.normal
    }
}

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::parse(&text)
    }
}

impl Serialize for Email {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.normal)
    }
}

impl std::fmt::Display for Email {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.normal)
    }
}
