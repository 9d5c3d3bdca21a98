//! Which addresses may be spoken to, and their one spelling.

use url::Url;

use super::env::ConfigError;

pub(crate) fn secure_url(variable: &str, text: &str) -> Result<Url, ConfigError> {
    (Url::parse(text).ok().filter(|url| url.scheme() == "https" || url.scheme() == "http" && is_loopback(url)))
        .ok_or_else(|| ConfigError::new(variable, "must be an https URL"))
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    matches!(url.host_str(), Some("localhost" | "127.0.0.1" | "[::1]"))
}

/// Providers and people disagree on whether an issuer or an origin ends with one.
pub(crate) fn without_slash(text: &str) -> &str {
    text.trim_end_matches('/')
}
