//! Whom a token is for.

use serde_json::Value;

use crate::base::{ConfigError, Env, without_slash};

/// Keycloak addresses the access tokens of all of a realm's clients to this.
pub(super) const WHOLE_REALM: &str = "account";

pub(super) struct Audiences(Vec<String>);

impl Audiences {
    pub fn from_env(env: &Env) -> Result<Self, ConfigError> {
        let listed: Vec<_> = env.list("OIDC_AUDIENCES").map(|audience| without_slash(audience).to_owned()).collect();
        match listed.is_empty() {
            true => {
                Err(ConfigError::new("OIDC_AUDIENCES", "must list the client ids, or for Clerk your pages' origins"))
            }
            false => Ok(Self(listed)),
        }
    }

    /// `sources` are the URLs of the token's issuer and of its key. WorkOS names no audience, and instead gives each
    /// client one of those to itself.
    pub fn admit(&self, claims: &Value, sources: [&str; 2]) -> bool {
        match named(claims) {
            Some(named) => named.into_iter().any(|audience| self.lists(audience)),
            None => {
                let client = &claims["client_id"];
                sources.iter().filter_map(|url| last_part(url)).any(|part| self.lists(part))
                    && (client.is_null() || client.as_str().is_some_and(|client| self.lists(client)))
            }
        }
    }

    /// As `admit`, before the key's URL is known.
    pub fn may_admit(&self, claims: &Value) -> bool {
        named(claims).is_none_or(|named| named.into_iter().any(|audience| self.lists(audience)))
    }

    fn lists(&self, audience: &str) -> bool {
        self.0.iter().any(|ours| ours == without_slash(audience))
    }
}

/// Any one of these will do. Cognito's access tokens name theirs in `client_id`, and Clerk's tokens in `azp`.
pub(super) fn named(claims: &Value) -> Option<Vec<&str>> {
    let (audience, party) = (&claims["aud"], &claims["azp"]);
    Some(match &claims["token_use"] {
        Value::Null if audience.is_null() && party.is_null() => return None,
        Value::Null if audience.is_null() => texts(party),
        Value::Null if texts(audience).contains(&WHOLE_REALM) => [texts(party), texts(audience)].concat(),
        Value::Null => texts(audience),
        kind if kind == "id" => texts(audience),
        kind if kind == "access" => texts(&claims["client_id"]),
        _ => Vec::new(),
    })
}

/// Of a URL's path, so never its host.
pub(super) fn last_part(url: &str) -> Option<&str> {
    without_slash(url).split('/').skip(3).last()
}

fn texts(value: &Value) -> Vec<&str> {
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().filter_map(Value::as_str).collect()
}
