//! The two session cookies.

use std::collections::BTreeSet;

use cookie::Cookie;

use super::session::Tokens;
use crate::base::Secret;
use crate::effects::Config;
use crate::http::{Context, Response};

pub(super) const ACCESS: &str = "countersign_access";
pub(super) const REFRESH: &str = "countersign_refresh";

/// Each value that is sent under the name. Another application on a parent domain may use it too.
pub(super) fn read(context: &Context, name: &str) -> Vec<Secret> {
    let name = prefixed(&context.services.config, name);
    let headers =
        context.request.headers.get_all("cookie").iter().map(|header| String::from_utf8_lossy(header.as_bytes()));
    let named = headers.flat_map(Cookie::split_parse).flatten().filter(|cookie| cookie.name() == name);
    let values: BTreeSet<_> = named.map(|cookie| cookie.value().to_owned()).filter(|value| !value.is_empty()).collect();
    values.into_iter().map(Secret::new).collect()
}

impl Tokens {
    /// The access cookie outlives its token, so that the server can say "expired" and not "signed out".
    pub fn set_cookies(&self, context: &Context, response: Response) -> Response {
        let response = set(context, response, ACCESS, self.access_token.expose(), self.keep_for);
        set(context, response, REFRESH, self.refresh_token.expose(), self.keep_for)
    }
}

/// A 204 that makes a browser forget both.
pub(super) fn cleared(context: &Context) -> Response {
    [ACCESS, REFRESH].iter().fold(Response::no_content(), |response, name| set(context, response, name, "", Some(0)))
}

fn set(context: &Context, response: Response, name: &str, value: &str, max_age: Option<i64>) -> Response {
    let config = &context.services.config;
    let mut cookie = Cookie::build((prefixed(config, name), value))
        .path("/")
        .http_only(true)
        .secure(is_secure(config))
        .same_site(config.cookie_same_site);
    if let Some(domain) = &config.cookie_domain {
        cookie = cookie.domain(domain);
    }
    if let Some(seconds) = max_age {
        cookie = cookie.max_age(cookie::time::Duration::seconds(seconds));
    }
    response.header("set-cookie", &cookie.to_string())
}

/// Browsers let no other host set a `__Host-` cookie, but such a cookie cannot name a domain.
fn prefixed(config: &Config, name: &str) -> String {
    if !is_secure(config) {
        return name.to_owned();
    }
    format!("{}{name}", if config.cookie_domain.is_some() { "__Secure-" } else { "__Host-" })
}

/// Browsers refuse `SameSite=None` on any other cookie.
fn is_secure(config: &Config) -> bool {
    config.has_secure_cookies || config.cookie_same_site.is_none()
}

#[cfg(any(test, fuzzing))]
mod fuzz;
#[cfg(test)]
mod properties;
