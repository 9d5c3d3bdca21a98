//! The origin of an application's pages.

use url::Url;

use super::checked::{CheckedText, checked_text};
use crate::base::error::{Error, Result};
use crate::base::text::tidy;
use crate::base::urls::is_loopback;

checked_text! {
    /// As a browser spells it, such as `https://app.example.com`.
    Origin
}

impl Origin {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let is_bare = |url: &Url| url.path() == "/" && url.query().is_none() && url.fragment().is_none();
        (Url::parse(tidy(text)).ok().filter(is_bare).as_ref().and_then(Self::of)).ok_or(
            "must be an origin without a path or a '*', such as https://app.example.com or http://localhost:3000",
        )
    }

    /// `None` unless a person can safely be sent there: by https, or to their own machine.
    pub(crate) fn of(url: &Url) -> Option<Self> {
        let host = url.host_str().filter(|host| !host.contains('*'))?;
        let is_local = is_loopback(url) || host.ends_with(".localhost");
        let is_safe = url.scheme() == "https" || url.scheme() == "http" && is_local;
        (is_safe && url.username().is_empty() && url.password().is_none())
            .then(|| Self(url.origin().ascii_serialization()))
    }
}
